"""Recipes: build the bundled model, reproduce the papers, benchmark."""
