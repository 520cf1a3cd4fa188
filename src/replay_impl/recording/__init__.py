"""From untrusted JSON to ledger appends: the one path that requests, imports and executors share."""
