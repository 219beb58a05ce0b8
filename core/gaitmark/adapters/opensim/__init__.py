"""The text files of OpenSim and Cortex: markers in a `.trc` file, and forces in a file beside it."""
