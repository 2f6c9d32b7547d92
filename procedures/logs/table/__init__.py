"""Lines of text to named columns of readings."""
