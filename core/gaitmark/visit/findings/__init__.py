"""What the numbers say, in a clinician's words. A finding describes, and never diagnoses."""
