"""What the SQLite and PostgreSQL backends share."""
