"""Arrays and kernels that know nothing of language."""
