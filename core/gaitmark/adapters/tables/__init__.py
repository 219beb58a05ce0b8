"""CSV tables: those that gaitmark writes, and those that a user gives it."""
