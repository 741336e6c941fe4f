"""The hourly simulation."""
