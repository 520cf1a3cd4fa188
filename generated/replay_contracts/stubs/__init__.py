# Written by `replay contracts generate`. Do not edit.
"""One abstract handler class for each API."""
