"""Turns openapi/ and schemas/ into generated/replay_contracts."""
