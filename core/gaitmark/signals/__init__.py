"""Marker signals: repair, gaps, filters, heading, belt speed and swings."""
