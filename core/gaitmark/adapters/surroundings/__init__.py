"""What surrounds a recording: its folders, the operator's notes, and the list of what the button wrote."""
