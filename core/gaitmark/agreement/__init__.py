"""How well two sets of events agree."""
