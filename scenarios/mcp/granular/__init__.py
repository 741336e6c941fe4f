"""Granular-computing MCP (Liu, Lai and Zou 2017)."""
