"""Which column is the current, and where each sensor sits."""
