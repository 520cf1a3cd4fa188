"""Questions across runs, and scores."""
