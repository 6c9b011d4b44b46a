"""Scores, significance and domain transfer."""
