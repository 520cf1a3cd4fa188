"""From the body of an OTLP request to the writes that record it, one for each trace."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from replay_impl.apis.traces.otlp.encoding import Signal
from replay_impl.apis.traces.projection import TRACES, Entry, entry_of, trace_id_of, write_entries
from replay_impl.ledger import Append, StreamKey, Write
from replay_impl.settings import Settings

# Members that a JSON request has in place of its own, when it went to the wrong path or is not OTLP/JSON.
STRAY_MEMBERS = (b'"resource_spans"', b'"resource_logs"', b'"scope_spans"', b'"scope_logs"', b'"log_records"')
OTHER_SIGNAL = {Signal.SPANS: b'"resourceLogs"', Signal.LOGS: b'"resourceSpans"'}
_RECORDS_A_COMMIT = 1000


class Intake(NamedTuple):
    writes: list[Write]
    accepted: int
    rejected: int
    message: str
    """Why records were rejected, or a warning. It is empty where all is well."""


def take_in(
    body: bytes, signal: Signal, tenant: str, settings: Settings, *, is_json: bool, in_pieces: bool = False
) -> Intake:
    """With `in_pieces`, a long trace has several writes, and `appends_of` must group them."""
    from replay_impl.apis.traces.otlp.decoder import Decoder  # Only a server with traces loads protobuf.

    decoder = Decoder(signal, settings, is_json=is_json, trims=True)
    entries: dict[str, list[Entry]] = defaultdict(list)
    for event, record in decoder.events(body):
        entries[trace_id_of(event.value)].append(entry_of(event, record))
    piece = _RECORDS_A_COMMIT if in_pieces else settings.max_spans_per_request
    writes = [
        write_entries(StreamKey(tenant, TRACES, trace), own[start : start + piece])
        for trace, own in entries.items()
        for start in range(0, len(own), piece)
    ]
    rejected = decoder.rejected.total()
    message = _warning(body, signal) if is_json and not decoder.records else decoder.reasons()
    return Intake(writes=writes, accepted=decoder.records - rejected, rejected=rejected, message=message)


def appends_of(writes: list[Write]) -> Iterator[Append]:
    """Others can commit between these. A request that fails half way is sent again, and stored once."""
    group: list[Write] = []
    weight = 0
    for write in writes:
        if weight + len(write.marks) > _RECORDS_A_COMMIT:
            yield Append(group, weight=weight)
            group, weight = [], 0
        group.append(write)
        weight += len(write.marks)
    if group:
        yield Append(group, weight=weight)


def _warning(body: bytes, signal: Signal) -> str:
    """OTLP has unknown members ignored, which would lose such a request without a word."""
    if any(member in body for member in STRAY_MEMBERS):
        return "Nothing was stored: the keys of OTLP/JSON are in lowerCamelCase, such as resourceSpans."
    if OTHER_SIGNAL[signal] in body:
        return "Nothing was stored: spans go to /v1/traces, and log records to /v1/logs."
    return ""
