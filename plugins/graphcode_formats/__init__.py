"""The built-in formats, one plugin to a module."""
