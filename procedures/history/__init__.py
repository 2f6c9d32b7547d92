"""A folder's history: what each analysis and each issue was made from, and what was changed, by whom and why."""
