"""Candidate anchors, the features that describe them, and counts from raw text."""
