"""The commands that work on graphs, as Python functions."""
