"""The paper's experiment on model selection."""
