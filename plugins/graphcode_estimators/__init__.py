"""The built-in estimators, one plugin to a module."""
