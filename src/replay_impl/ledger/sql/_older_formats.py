"""Reads a database of an earlier format as it is, for a backup before the upgrade."""

from replay_impl.ledger.sql.session import load_queries

_FORMAT_2 = {"closed": "closed", "plain_bytes": "CAST(NULL AS INTEGER)", "base": "CAST(NULL AS INTEGER)"}
_FORMAT_1 = _FORMAT_2 | {
    "earlier_hashes": "CAST(NULL AS bytea)",
    "derivation_versions": "SELECT '', 1 WHERE 1 = 0",
}


def queries_of_format(package: str, version: int) -> dict[str, str]:
    """Those that read streams, events, marks and tombstones work."""
    return load_queries(package, {1: _FORMAT_1, 2: _FORMAT_2}[version])
