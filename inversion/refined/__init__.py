"""The layered fit of the whole record, and its uncertainty."""
