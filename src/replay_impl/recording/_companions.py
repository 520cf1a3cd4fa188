"""A recording's scores are a stream of their own, which is exported and deleted with it."""

from collections.abc import AsyncIterator

from replay_impl.ledger import Ledger, Stream, StreamKey
from replay_impl.ledger.model import index_name

SCORES = "scores"
MAX_ID_CHARACTERS = 200


def scores_key(recording: StreamKey) -> StreamKey:
    name = f"{recording.api}:{recording.id}"
    if len(name) > MAX_ID_CHARACTERS:
        name = f"{recording.api}.{index_name(recording.id)}"
    return StreamKey(recording.tenant, SCORES, name)


async def scores_of(ledger: Ledger, stream: Stream) -> Stream | None:
    return None if stream.key.api == SCORES else await ledger.get(scores_key(stream.key))


async def scored_by(ledger: Ledger, stream: Stream) -> Stream | None:
    """The recording that a stream of scores is about, if it is one and that exists."""
    api, name = stream.listing.attributes.get("api"), stream.listing.attributes.get("id")
    if stream.key.api != SCORES or not isinstance(api, str) or not isinstance(name, str):
        return None
    return await ledger.get(StreamKey(stream.key.tenant, api, name))


async def with_scores(ledger: Ledger, streams: AsyncIterator[Stream]) -> AsyncIterator[Stream]:
    """Each stream, followed by its scores. No stream of scores comes twice."""
    given: set[int] = set()
    async for stream in streams:
        for each in (stream, await scores_of(ledger, stream)):
            if each and each.uid not in given:
                if each.key.api == SCORES:
                    given.add(each.uid)
                yield each
