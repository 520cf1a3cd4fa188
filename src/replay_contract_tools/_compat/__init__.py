"""Judges whether a change of the contracts breaks clients, or the reading of stored events."""
