"""`gaitmark demo`: a first run that needs no recording."""
