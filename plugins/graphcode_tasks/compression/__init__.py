"""The tasks that work on `.gcz` files."""
