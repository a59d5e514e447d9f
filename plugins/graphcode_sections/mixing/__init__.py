"""Adaptive codes that the sections share. Each both encodes and decodes, as its channel does."""
