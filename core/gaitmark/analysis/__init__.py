"""The one analysis behind every command, from a trial to its result."""
