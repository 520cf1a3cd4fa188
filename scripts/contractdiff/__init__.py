"""Judges whether a change of the contracts breaks clients."""
