"""What several jobs need: finding the files, running a task for each, and keeping records."""
