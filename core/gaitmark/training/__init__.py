"""Training of learned detectors. Needs the `train` extra."""
