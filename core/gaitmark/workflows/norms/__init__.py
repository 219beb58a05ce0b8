"""A lab's own typical values."""
