"""Follows a stream as server-sent events that a client can resume."""

from collections.abc import AsyncGenerator, Callable, Mapping, Sequence
from contextlib import aclosing
from typing import TypeVar, cast

from replay_contracts.responses import NoContent
from replay_impl.base.encoded import Encoded
from replay_impl.ledger import Ledger, Slice, Stream
from replay_impl.ledger.core import is_closed
from replay_impl.server.responses import EventStream, Messages, Unfinished

T = TypeVar("T")


def resume_after(after_sequence: int | None, last_event_id: int | None) -> int:
    """The query wins over the header."""
    return (last_event_id or 0) if after_sequence is None else after_sequence


def numbered_messages(
    sequences: Sequence[int], payloads: Sequence[Encoded[T]], event: bytes | None = None
) -> Messages[T]:
    template = b"id: %%d\n%bdata: %%b\n\n" % (b"event: %b\n" % event if event else b"")
    text = b"".join([template % pair for pair in zip(sequences, payloads, strict=True)])
    return cast("Messages[T]", text)


async def follow_to_end(
    ledger: Ledger, stream: Stream, after: int, finished: Callable[[Stream], bool]
) -> AsyncGenerator[Slice, None]:
    """Like `Ledger.follow`, but it raises `Unfinished` where that ends for any other reason."""
    has_finished = False

    def ask(head: Stream) -> bool:
        nonlocal has_finished
        has_finished = finished(head)
        return has_finished

    async with aclosing(ledger.follow(stream, after, ask)) as parts:
        async for part in parts:
            yield part
    if not has_finished:
        raise Unfinished


def live_events(
    ledger: Ledger,
    stream: Stream,
    after: int,
    render: Callable[[Slice], Messages[T]],
    finished: Callable[[Stream], bool] = is_closed,
    headers: Mapping[str, str] | None = None,
) -> EventStream[T] | NoContent:
    """With nothing left to come the answer is 204, which is what stops a browser from reconnecting."""
    if finished(stream) and after >= stream.sequence:
        return NoContent()

    async def chunks() -> AsyncGenerator[Messages[T], None]:
        async with aclosing(follow_to_end(ledger, stream, after, finished)) as parts:
            async for part in parts:
                yield render(part)

    return EventStream(chunks(), headers)
