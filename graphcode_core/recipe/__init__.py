"""Recipes: one YAML file that names a task, its inputs, its options and its outputs."""
