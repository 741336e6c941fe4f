"""Which design to build, and how far to trust it."""
