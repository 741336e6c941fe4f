"""`sweep`: the `study` takes points ─► jobs ─► sizing ─► store ─► sensitivity."""
