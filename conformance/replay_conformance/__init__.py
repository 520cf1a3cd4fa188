"""Checks, over HTTP alone, whether a deployment keeps the contracts."""
