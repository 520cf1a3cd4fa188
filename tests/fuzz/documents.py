"""Targets for the files that users give: captures, traces, checkpoints, prices and contracts."""

import gzip
import hashlib
import json
import math
import tempfile
import tomllib
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

import yaml

from replay_contract_tools import ContractError, load, wire_source
from replay_impl.apis.traces.otlp.encoding import Signal
from replay_impl.apis.traces.otlp.files import unpack
from replay_impl.base.problems import Problem, SetupError
from replay_impl.ledger import checkpoint
from replay_impl.ledger.archive import BadArchive
from replay_impl.neutral.prices import configured_prices
from replay_impl.recording.files import EventFile, FileProblem
from replay_impl.settings import Settings
from tests.fuzz import otlp
from tests.fuzz.choices import Choices, edited, pieces, spliced
from tests.support.traces import decode

SETTINGS = Settings()
HTTP_HEAD = "HTTP/1.1 100 Continue\r\n\r\nHTTP/2 200 \r\ncontent-type: application/json\r\n\r\n"


def _lines(data, size=10**6):
    return EventFile(pieces(data, size), 10**6)


def saved_answers(data):
    """The bytes become events, which must come back from every way of saving them."""
    text = data.decode(errors="replace")
    events = [{part[:8]: part, "events": [part], "kind": "note"} for part in text.split("\0")]
    lines = [json.dumps(event, ensure_ascii=False) for event in events]
    framings = [
        "\n".join(lines),
        json.dumps(events, ensure_ascii=False, indent=2),
        "".join(f"id: 1\r\ndata: {line}\r\n\r\n: heartbeat\r\n\r\n" for line in lines),
        json.dumps({"workflow_run_id": text, "items": events, "next_cursor": text}, ensure_ascii=False),
        json.dumps({"events": [{"sequence": 1, "event": event} for event in events]}),
    ]
    size = sum(data[:1]) + 1
    saved = framings[len(data) % len(framings)]
    for file in (
        saved.encode(),
        (HTTP_HEAD + saved).encode(),
        (HTTP_HEAD + saved).encode("utf-16"),
        gzip.compress(saved.encode("utf-8-sig")),
    ):
        assert [json.loads(line) for _, line in _lines(file, size)] == events


def collector_files(data):
    """A line of the Collector's file gives the events that the same request gives over HTTP."""
    with suppress(FileProblem):
        for _, line in _lines(data):
            try:
                events = unpack(line, SETTINGS).events
            except Problem:
                continue
            names = json.loads(line).keys()
            if names.isdisjoint({"span", "logRecord"}) and events:
                signal = Signal.SPANS if "resourceSpans" in names else Signal.LOGS
                assert events == [event.data for event in decode(line, signal, settings=SETTINGS)[0]]


def trace_files(data):
    """A garbled line holds to both properties: those of a request, and those of a file."""
    choices = Choices(data)
    line = json.dumps(edited(choices.pick(*otlp.REQUESTS), choices)).encode()
    otlp.otlp_json(line)
    collector_files(line)


_STREAM = {
    "tenant": "00000000-0000-4000-8000-000000000001",
    "api": "runs",
    "id": "r",
    "sequence": 2,
    "hash": "ab",
}
_ENTRIES = [
    {"replay_checkpoint": 1, "taken_at": "2026-05-04T09:00:00Z"},
    {"tombstone": _STREAM | {"deleted_by": "ada", "deleted_at": "2026-05-04T09:00:00Z"}},
    {"head": _STREAM | {"owner": None}},
]
CHECKPOINT = b"".join(json.dumps(entry, separators=(",", ":")).encode() + b"\n" for entry in _ENTRIES)


def _sealed(lines):
    return lines + b'{"end":{"checksum":"%b"}}\n' % hashlib.sha256(lines).hexdigest().encode()


def _entries(file):
    with suppress(BadArchive, FileProblem):
        return list(checkpoint.read(_lines(file)))
    return None


def checkpoints(data):
    """An edit is refused or changes nothing. Under a fresh checksum, it is refused or read as it stands."""
    good = _entries(_sealed(CHECKPOINT))
    assert len(good) == 2
    assert _entries(spliced(_sealed(CHECKPOINT), data)) in (None, good)
    entries = _entries(_sealed(data))
    if entries:
        values = [json.loads(line) for line in data.splitlines()[1:]]
        written = [value.get("tombstone") or value["head"] for value in values]
        assert [(each.key.id, each.sequence, each.hash) for each in entries] == [
            (each["id"], each["sequence"], each["hash"]) for each in written
        ]


def price_files(data):
    """A file is refused with a message, or each of its models costs what plain arithmetic says."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "prices.toml")
        file.write_bytes(data)
        try:
            prices = configured_prices(SETTINGS.model_copy(update={"prices_file": file}))
        except SetupError:
            return
        tables = tomllib.loads(file.read_text(encoding=json.detect_encoding(data)))
    tables = {name.strip().lower(): table for name, table in tables.items()}
    for name, table in tables.items():
        dollars = prices.estimate(model=name, tokens_in=3000, cached_tokens=1000, tokens_out=500)
        if 0 < len(name) <= 300 and f"/{name}" not in tables:
            cached = table.get("cache_read", table["input"])
            expected = 2000 * float(table["input"]) + 1000 * float(cached) + 500 * float(table["output"])
            assert math.isclose(dollars, expected / 1e6, abs_tol=1e-12)


STARTER = yaml.safe_load(
    (files("replay_contract_tools") / "_starter/openapi/NAME.yaml.in").read_text().replace("@name@", "log")
)


def contracts(data):
    """A garbled contract is refused with its file's name, or gives types that are valid Python."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "log.json")
        file.write_text(json.dumps(edited(STARTER, Choices(data))))
        try:
            source = wire_source(load(file).document)
        except ContractError as error:
            refusal = str(error)
        else:
            compile(source, "wire.py", "exec")
            return
    assert file.name in refusal


SEEDS = {
    trace_files: [b"", b"\x01", bytes(range(30))],
    contracts: [b"", bytes(range(30))],
    saved_answers: [b"a\0b", b'"items":[', b"data: \xe2\x80\xa8\r\n", b"history_day", b"about:blank\0]}\\"],
    collector_files: [b"\n".join([*otlp.SEEDS[otlp.otlp_json], b'{"resourceMetrics":[]}', b'{"span":{}}'])],
    checkpoints: [CHECKPOINT, b"\x00\x90\x013", b"\x00\x3a\x00\n"],
    price_files: [
        b'["gpt-4.1"]\ninput = 2\noutput = 8.5\ncache_read = 5e-1\n',
        b'["openai/o*"]\ninput = "1"\noutput = 0x10\n',
        '[" Harbour"]\r\ninput = 1\r\noutput = 2\r\n'.encode("utf-16"),
    ],
}
