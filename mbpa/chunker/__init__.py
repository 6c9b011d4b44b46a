"""The shallow parser: tags, lemmas, chunks and PPs."""
