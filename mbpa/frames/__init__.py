"""Extents, roles and verb frames. They are derived from the final anchors, so they agree with them."""
