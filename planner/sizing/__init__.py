"""Sizing: every method takes a `Problem` and returns a `Plan`, or raises `NoDesignError`."""
