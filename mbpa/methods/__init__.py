"""The attachment methods: a package for each family, behind one protocol."""
