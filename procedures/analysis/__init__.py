"""A log to its results: both inversions, compliance, and the comparison of samples."""
