"""A stand-in for the SDK that needs no NumPy and runs on Python 3.7."""
