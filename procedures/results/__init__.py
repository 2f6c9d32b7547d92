"""What an analysis leaves: `results.json`, the facts of its run, and the warnings on it."""
