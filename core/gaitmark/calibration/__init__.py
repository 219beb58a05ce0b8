"""What plate hits teach about a patient and a lab."""
