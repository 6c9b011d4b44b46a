"""The shallow parser: tokens, sentences, tags, lemmas, chunks and PPs."""
