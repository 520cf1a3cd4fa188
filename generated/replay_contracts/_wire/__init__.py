# Written by `replay contracts generate`. Do not edit.
"""The types of `wire`, by the API that defines them."""
