"""The steps that prepare a table. Whatever one leaves out or changes, it says."""
