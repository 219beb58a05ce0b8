"""A stand-in for the SDK that needs no NumPy and runs on Python 2.7 and 3."""
