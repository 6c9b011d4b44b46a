"""Exact k-NN, TiMBL and maximum entropy. They know nothing of language."""
