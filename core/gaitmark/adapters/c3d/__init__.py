"""C3D files: to a trial, and a result back into the file."""
