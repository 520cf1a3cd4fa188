"""Health, contracts and documentation."""
