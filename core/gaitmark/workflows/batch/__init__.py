"""`gaitmark run`: from folders of recordings to tables, annotated copies and a report."""
