# Written by `replay contracts generate`. Do not edit.
"""Models, route stubs and OpenAPI documents of the contracts."""
