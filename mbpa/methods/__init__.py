"""The attachment methods, a module each, behind the protocol of `base`."""
