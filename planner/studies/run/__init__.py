"""`run`: the `study` sizes, `advice` picks a design and checks it, and `sentences` says so."""
