"""Vertex names."""
