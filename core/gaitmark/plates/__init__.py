"""Force plates: the load, its contacts, and whether each is a clean hit."""
