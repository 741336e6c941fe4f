"""Saved results of any kind, with the tables that were saved from them."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from planner.results.backtest import load_backtest
from planner.results.mcp import McpSummary
from planner.results.reduction import load_reduction
from planner.results.result import Result
from planner.results.study import Results, load_results
from planner.results.sweep import load_sweep
from planner.results.validation import Validation

LOADERS: dict[str, Callable[[Path], Result]] = {
    "results.json": load_results,
    "backtest.json": load_backtest,
    "sweep.json": load_sweep,
    "mcp.json": McpSummary.load,
    "validation.json": Validation.load,
    "reduction.json": load_reduction,
}


def saved_tables(results: Result) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Return the tables that loaded results were saved with, and the series that only CSV files hold."""
    tables = results.tables()
    if isinstance(results, Results) and results.advice is None and results.plans:  # a simulation
        return tables | {"cash_flow": results.plans[0].cash_flow}, ["hourly"]
    return tables, ["long_term", "filled"] if isinstance(results, McpSummary) else []
