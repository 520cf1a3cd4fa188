# Written by scripts/generate from openapi/ and schemas/. Do not edit.
"""Models, route stubs and OpenAPI documents of Replay's contracts."""
