"""Readers and writers, a module for each format; chunks and anchors from trees."""
