"""Whole jobs, joined from the core and the adapters."""
