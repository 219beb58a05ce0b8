"""Everything that knows a vendor or a file format."""
