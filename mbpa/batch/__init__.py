"""Attaching whole corpora: tasks, output formats, and outputs that survive a kill."""
