"""`gaitmark validate`: scoring methods against a reference."""
