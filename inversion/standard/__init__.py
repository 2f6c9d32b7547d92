"""The inversion that T/GDWCA 0137 prescribes."""
