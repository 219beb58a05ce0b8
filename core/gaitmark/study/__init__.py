"""Who walked, on which visit and in which condition. Trials are grouped here and nowhere else."""
