"""`gaitmark inspect` and `nexus check`: what gaitmark sees in a recording."""
