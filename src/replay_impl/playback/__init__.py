"""Answers an agent's model calls from a recording. `replay play` and the pytest plugin are its interface."""

__all__: list[str] = []
