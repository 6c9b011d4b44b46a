"""Sentences, tokens, spelling, and the flat arrays that hold many sentences."""
