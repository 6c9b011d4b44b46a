"""Candidate anchors, and the instances that describe them to a learner."""
