"""Example plugins for graphcode."""
