"""A visit as one object, which the tables, the record, the page, the button and Python only display."""
