"""Model selection: from a table of samples to its dependency graph."""
