"""`gaitmark review`: the page on which events are checked and corrected, and the local server behind it."""
