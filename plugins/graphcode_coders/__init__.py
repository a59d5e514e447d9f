"""The built-in coders, one plugin to a module."""
