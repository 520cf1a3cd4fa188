"""From the body of an OTLP request to the writes that record it, one for each trace."""

from collections import defaultdict
from typing import NamedTuple

from replay_impl.apis.traces.otlp.encoding import Signal
from replay_impl.apis.traces.projection import TRACES, Entry, entry_of, trace_id_of, write_entries
from replay_impl.ledger import StreamKey, Write
from replay_impl.settings import Settings

# Members that a JSON request has in place of its own, when it went to the wrong path or is not OTLP/JSON.
STRAY_MEMBERS = (b'"resource_spans"', b'"resource_logs"', b'"scope_spans"', b'"scope_logs"', b'"log_records"')
OTHER_SIGNAL = {Signal.SPANS: b'"resourceLogs"', Signal.LOGS: b'"resourceSpans"'}


class Intake(NamedTuple):
    writes: list[Write]
    accepted: int
    rejected: int
    message: str
    """Why records were rejected, or a warning. It is empty where all is well."""


def take_in(body: bytes, signal: Signal, tenant: str, settings: Settings, *, is_json: bool) -> Intake:
    from replay_impl.apis.traces.otlp.decoder import Decoder  # Only a server with traces loads protobuf.

    decoder = Decoder(signal, settings, is_json=is_json, trims=True)
    entries: dict[str, list[Entry]] = defaultdict(list)
    for event, record in decoder.events(body):
        entries[trace_id_of(event.value)].append(entry_of(event, record))
    writes = [write_entries(StreamKey(tenant, TRACES, trace), own) for trace, own in entries.items()]
    rejected = decoder.rejected.total()
    message = _warning(body, signal) if is_json and not decoder.records else decoder.reasons()
    return Intake(writes=writes, accepted=decoder.records - rejected, rejected=rejected, message=message)


def _warning(body: bytes, signal: Signal) -> str:
    """OTLP has unknown members ignored, which would lose such a request without a word."""
    if any(member in body for member in STRAY_MEMBERS):
        return "Nothing was stored: the keys of OTLP/JSON are in lowerCamelCase, such as resourceSpans."
    if OTHER_SIGNAL[signal] in body:
        return "Nothing was stored: spans go to /v1/traces, and log records to /v1/logs."
    return ""
