"""What Nexus starts in its own Python, which may be 2.7 or 3. It uses the standard library only."""
