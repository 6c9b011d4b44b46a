"""Counts from raw text and treebanks, and the measures on them."""
