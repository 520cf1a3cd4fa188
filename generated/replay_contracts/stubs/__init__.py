# Written by scripts/generate from openapi/ and schemas/. Do not edit.
"""One abstract handler class for each API."""
