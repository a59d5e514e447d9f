"""From graphs to bytes and back."""
