"""Finding the PPs most worth a look, and asking a person about them."""
