"""Tokens, tenants and roles."""
