"""The pages of `docs/` as a manual: in the reader's language, as HTML, and with a search."""
