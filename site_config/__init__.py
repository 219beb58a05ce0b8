"""The default profile and examples."""
