"""Stored files: documents, attachments and outputs."""
