"""Targets for what is made smaller: compressed rows, zstd bodies and spans over the size limit."""

import json
from contextlib import suppress

from replay_impl.apis.traces.otlp.compression import decompress, zstd
from replay_impl.apis.traces.otlp.decoder import Decoder
from replay_impl.apis.traces.otlp.encoding import Signal
from replay_impl.apis.traces.projection import Traces
from replay_impl.base.problems import Problem
from replay_impl.ledger.sql._compression import RawRow, _Group
from replay_impl.recording.events import admit
from replay_impl.settings import Settings
from tests.fuzz.choices import Choices, spliced
from tests.support.traces import span, spans_request


def compressed_rows(data):
    """A group's rows give back their texts. After damage to one, each gives its own text or none."""
    texts = [b'{"said":"%b"}' % (data * count) for count in (1, 2, 3)]
    writer, rows = _Group(1), []
    for number, text in enumerate(texts, 1):
        rows.append(RawRow(number, 0, "", writer.compress(text, number), None, len(text), 1))
    assert list(map(_Group(1).decompress, rows)) == texts
    choices = Choices(data[::-1])
    place = choices.pick(0, 1, 2)
    flipped = bytearray(rows[place].data)
    flipped[choices.among(range(len(flipped)))] ^= 1 << choices.pick(*range(8))
    damage = choices.pick(
        {"data": bytes(flipped)},
        {"data": spliced(rows[place].data, data[: choices.pick(3, 4, 5, 9)])},
        {"data": rows[place - 1].data},
        {"plain_bytes": choices.pick(-1, 0, len(texts[place]) - 1, len(texts[place]) + 1, 2**62)},
        {"base": choices.pick(None, 0, 2)},
        {"earlier_hashes": data},
    )
    rows[place] = rows[place]._replace(**damage)
    read = list(map(_Group(1).decompress, rows))
    assert read[:place] == texts[:place]
    assert all(found in (None, text) for found, text in zip(read, texts, strict=True))


def otlp_zstd(data):
    """The library's own reader says what frames hold. They are taken only whole, and up to the limit."""

    def ours(body, limit=10**6):
        with suppress(Problem):
            return decompress(body, limit, "zstd")
        return None

    unpacked = ours(data)
    assert not unpacked or unpacked == zstd.decompress(data)
    packed = zstd.compress(data[:5]) + zstd.compress(data[5:])
    assert ours(packed, len(data)) == data
    assert not data or ours(packed, len(data) - 1) is None
    assert ours(packed[: -1 - sum(data[:1]) % 7]) is None


SMALL_EVENTS = Settings(max_event_bytes=6000, mask=["password"])
WHOLE_EVENTS = Settings(mask=["password"])


def _value(choices, depth=0):
    size = choices.pick(1, 100, 300, 3000, 7000)
    match choices.pick("text", "image", "numbers", "secret", *(["list", "map"] if depth < 2 else [])):
        case "text":
            return (choices.text() + " ") * (size // 6)
        case "image":
            return json.dumps({"url": f"data:image/png;base64,{'A' * size}"})
        case "numbers":
            return [0.5] * (size // 20)
        case "secret":
            return {"password": "CANARY " * (size // 7 + 1), "note": f"{'A' * size} password=CANARY"}
        case "list":
            return [_value(choices, depth + 1) for _ in range(2)]
    return {name: _value(choices, depth + 1) for name in "ab"}


def otlp_trimming(data):
    """A span is made to fit, stays valid, keeps its keys and small values, and shows no secret."""
    choices = Choices(data)
    large = {f"large.{number}": _value(choices) for number in range(choices.pick(1, 2, 3))}
    status = {"code": 2, "message": "no " * choices.pick(1, 3000)}
    body = json.dumps(spans_request(span(1, None, {"small": "kept", **large}, status=status))).encode()
    [(whole, _)] = Decoder(Signal.SPANS, WHOLE_EVENTS, is_json=True).events(body)
    decoder = Decoder(Signal.SPANS, SMALL_EVENTS, is_json=True, trims=True)
    [(event, _)] = decoder.events(body)
    assert len(event.data) <= SMALL_EVENTS.max_event_bytes
    assert admit([event.data], Traces().check, SMALL_EVENTS)[0].value == event.value
    assert b"CANARY" not in event.data or b"CANARY" in data
    attributes = event.value["span"]["attributes"]
    assert [each["key"] for each in attributes] == ["small", *large]
    assert attributes[0]["value"] == {"stringValue": "kept"}
    assert decoder.trimmed or event.data == whole.data
    assert not decoder.trimmed or len(body) > SMALL_EVENTS.max_event_bytes // 2


SEEDS = {
    compressed_rows: [b"", b"\x00\x09\x01b" * 9, bytes(range(256))],
    otlp_zstd: [
        zstd.compress(b"spans " * 40) * 2,
        b"\x50\x2a\x4d\x18\x01\x00\x00\x00a" + zstd.compress(b"b"),
    ],
    otlp_trimming: [bytes([2, 4, kind, 3, 3, 4, 1]) for kind in range(6)],
}
