"""Results: what studies return, and the format in which they are saved."""
