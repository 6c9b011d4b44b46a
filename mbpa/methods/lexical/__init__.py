"""The lexical methods of Volk, of Foth and Menzel, and of Roh, Lee and Kim."""
