"""The time of each row, and the rows in its order."""
