"""Measure, correlate, predict: a site's long-term wind from a short record and a long reference."""

from scenarios.mcp.verdict import Verdict, rank_references

__all__ = ["Verdict", "rank_references"]
