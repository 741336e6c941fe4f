"""`run`: the `study` sizes, `choice` picks the design, `advice` checks it, and `sentences` says so."""
