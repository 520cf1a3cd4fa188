"""Runs and builds."""
