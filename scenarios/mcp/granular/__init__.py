"""Granular-computing MCP (Liu, Lai and Zou 2017)."""

from scenarios.mcp.granular.model import Granular

__all__ = ["Granular"]
