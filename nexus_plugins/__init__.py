"""What Nexus starts, in its own Python 3.7: standard library only."""
