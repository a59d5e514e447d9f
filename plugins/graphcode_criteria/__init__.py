"""The built-in criteria, one plugin to a module."""
