"""`select`: from a table to its graphs, their comparison, their stability, and the files."""
