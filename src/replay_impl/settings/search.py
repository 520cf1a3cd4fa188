"""Settings: search."""

from pydantic import Field

from replay_impl.settings.topic import MIB, Topic


class SearchSettings(Topic):
    """Search"""

    indexing: bool = True
    """Whether this process may keep the index up to date. Turn it off to leave that to `replay worker`."""
    index_cache_bytes: int = Field(default=256 * MIB, ge=0)
    """The memory, roughly, in which the indexer keeps open streams' facts, to read only their new events."""
