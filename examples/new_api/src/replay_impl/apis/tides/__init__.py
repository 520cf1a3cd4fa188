"""Tides: what a tide gauge measured."""
