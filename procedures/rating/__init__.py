"""Results to ratings and load profiles."""
