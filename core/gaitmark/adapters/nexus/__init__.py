"""Vicon Nexus: the open trial, a result back onto its time bar, and a mock."""
