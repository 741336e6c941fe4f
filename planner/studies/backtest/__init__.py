"""`backtest`: the `study` tries each wind model on the real years of `data`, for a `ranking`."""
