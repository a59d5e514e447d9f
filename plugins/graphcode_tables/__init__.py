"""Table readers, and the steps that prepare a table."""
