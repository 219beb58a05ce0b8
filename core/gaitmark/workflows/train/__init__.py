"""`gaitmark train`: fitting a learned detector to labelled recordings."""
