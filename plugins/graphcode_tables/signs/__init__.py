"""Signs that a table needs an option. They only advise, since only its owner can know."""
