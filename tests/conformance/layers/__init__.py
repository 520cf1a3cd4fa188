"""Faults of the layers under and before a server, which are wrong in the same way on every route."""
