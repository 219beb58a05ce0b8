"""Finding the feet and the pelvis by how a recording's points move. Nothing here reads a label."""
