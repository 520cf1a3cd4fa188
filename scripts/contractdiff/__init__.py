"""Compares the contracts with the copy that was made at the last release."""
