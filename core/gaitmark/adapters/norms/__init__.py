"""Typical values as files: those that gaitmark writes, and those that a lab already has."""
