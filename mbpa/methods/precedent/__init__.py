"""The default method: a ranking, a vote of precedents, and taught lessons."""
