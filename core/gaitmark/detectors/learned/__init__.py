"""Detectors that run a trained network."""
