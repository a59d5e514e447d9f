"""The built-in reports, one plugin to a module."""
