"""Faults of the database under a server: types of columns, encodings, time zones, order and caps."""

import html
import json
import re
import struct
import unicodedata
from datetime import datetime, timedelta
from itertools import groupby

from replay_conformance.config import APIS
from tests.conformance.layers.site import STREAMING, LayerFault, Storage

TEXT_COLUMNS = {"delta", "response_text", "completion", "content", "message", "error_message", "answer"}
JSON_COLUMNS = {"input", "output", "arguments", "result", "options", "arguments_json", "tool_call_args"}
COUNT_COLUMNS = {"tokens_in", "tokens_out", "input_tokens", "inputTokens", "duration_ms", "row_count"}
COST_COLUMNS = {"cost_usd", "costUsd"}
TIME_COLUMNS = {"server_timestamp", "started_at", "completed_at", "timestamp"}
PRICED = ("executions", "sessions")
# The source of runs gives no way to say when an event happened.
TIMED = ("workflows", "executions", "sessions", "threads")
JANUARY, JANUARY_MS = "2026-01-15T09:00:00.000Z", 1_768_467_600_000


def in_columns(columns, change):
    def stored(value):
        if isinstance(value, list):
            return list(map(stored, value))
        if not isinstance(value, dict):
            return value
        return {name: cell(name, member) for name, member in value.items()}

    def cell(name, value):
        if name in columns and value is not None:
            return change(value)
        return value if name in JSON_COLUMNS else stored(value)

    return lambda: Storage(stored)


def keeps(value, column):
    async def is_sound(site):
        await (site.record(value) if column == "text" else site.record(**{column: value}))
        return json.dumps(value) in await site.text()

    return is_sound


def text(name, change, example, layer="text column"):
    return LayerFault(layer, name, in_columns(TEXT_COLUMNS, change), keeps(example, "text"))


def document(name, change, example):
    def everywhere(value):
        if isinstance(value, list):
            value = list(map(everywhere, value))
        elif isinstance(value, dict):
            value = {key: everywhere(member) for key, member in value.items()}
        return change(value)

    def inside(value):
        """The column itself stays an object, as the contracts demand."""
        return {key: everywhere(each) for key, each in value.items()} if isinstance(value, dict) else value

    return LayerFault("JSON column", name, in_columns(JSON_COLUMNS, inside), keeps({"v": example}, "data"))


def of_type(kind, change):
    return lambda value: change(value) if type(value) is kind else value


def keys(change):
    return of_type(dict, lambda value: {change(key): member for key, member in value.items()})


def number(name, columns, change, column, example, apis):
    return LayerFault("number column", name, in_columns(columns, change), keeps(example, column), apis)


def single_precision(value):
    return float(f"{struct.unpack('f', struct.pack('f', value))[0]:.7g}")


def depth(value):
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list) else None
    return 0 if members is None else 1 + max(map(depth, members), default=0)


def in_pieces(value):
    raw = value.encode()
    return "".join(raw[at : at + 16_384].decode(errors="replace") for at in range(0, len(raw), 16_384))


def moved(hours_in):
    def change(value):
        if isinstance(value, int):
            return value + 3_600_000 * hours_in(datetime.fromtimestamp(value / 1000).month)
        time = datetime.fromisoformat(value)
        moment = (time + timedelta(hours=hours_in(time.month))).isoformat(timespec="milliseconds")
        return moment.replace("+00:00", "Z") if hours_in(time.month) else value

    return change


def time_fault(name, change, example, shown, apis):
    async def is_sound(site):
        if site.api.name == "threads":
            await site.record(time=JANUARY_MS)
            return shown.encode() in (await site.probe.call("getThreadHistory", **site.ids)).body
        await site.record(time=example)
        return shown in await site.text()

    return LayerFault("time column", name, in_columns(TIME_COLUMNS, change), is_sound, apis)


def rows(name, layer, make_change, texts, apis=APIS):
    async def is_sound(site):
        await site.record(*texts)
        return re.findall(r"<\d+>", await site.text()) == list(texts)

    return LayerFault(layer, name, lambda: Storage(make_change()), is_sound, apis)


def numbered(count):
    return [f"<{number}>" for number in range(count)]


def is_row(event):
    """One of the events of which a recording has many, and whose order no server checks."""
    kind = event.get("kind") or event.get("type") or event.get("eventType")
    return kind in ("message.delta", "console.line", "TEXT_MESSAGE_CONTENT", "custom", "llm_response")


def in_each_stretch(change):
    def stored(events):
        stretches = [(chosen, list(group)) for chosen, group in groupby(events, is_row)]
        return [event for chosen, group in stretches for event in (change(group) if chosen else group)]

    return lambda: stored


def sorted_as_text(events):
    return [events[place] for place in sorted(range(len(events)), key=str)]


def ties_reversed(events):
    def time(event):
        return event.get("server_timestamp") or event.get("timestamp")

    return [event for _, tied in groupby(events, time) for event in reversed(list(tied))]


def without_repeats(events):
    def content(event):
        return {name: value for name, value in event.items() if name not in ("event_id", *TIME_COLUMNS)}

    return [next(repeats) for _, repeats in groupby(events, content)]


def capped(most):
    """Keeps the first rows of each recording. Its batches come one after the other."""

    def make():
        count = 0

        def stored(events):
            nonlocal count
            count = count if is_row(events[0]) else 0
            kept = []
            for event in events:
                count += 1
                if count <= most or not (is_row(event) or "step_index" in event):
                    kept.append(event)
            return kept or events[-1:]

        return stored

    return make


FAULTS = [
    text("three-byte UTF-8 turns emoji into ?", lambda s: re.sub("[\U00010000-\U0010ffff]", "?", s), "a 🌊"),
    text(
        "Latin-1 turns other scripts into ?", lambda s: s.encode("latin-1", "replace").decode("latin-1"), "潮"
    ),
    text("UTF-8 is read as Latin-1", lambda s: s.encode().decode("latin-1"), "Tromsø"),
    text("accents are composed", lambda s: unicodedata.normalize("NFC", s), "e\u0301"),
    text("CHAR drops trailing spaces", lambda s: s.rstrip(" ") or s, "word "),
    text("CRLF becomes LF", lambda s: s.replace("\r\n", "\n"), "a\r\nb"),
    text("backslashes are unescaped once too often", lambda s: re.sub(r"\\(.)", r"\1", s), r"C:\data"),
    text("quotes are escaped twice", lambda s: s.replace("'", "''"), "o'clock"),
    text("markup is escaped", lambda s: html.escape(s, quote=False), "a < b"),
    text("control characters are removed", lambda s: re.sub("[\x01-\x08\x1b]", "", s), "\x1b[1mbold"),
    text("VARCHAR cuts at 255 characters", lambda s: s[:255], "x" * 300, "cap"),
    text("VARCHAR cuts at 4,000 characters", lambda s: s[:4000], "x" * 4100, "cap"),
    text(
        "TEXT cuts at 65,535 bytes",
        lambda s: s.encode()[:65_535].decode(errors="ignore"),
        "x" * 70_000,
        "cap",
    ),
    text("each 16 KiB of a value is decoded by itself", in_pieces, "潮" * 6000, "buffer"),
    document("an empty string becomes null", of_type(str, lambda s: s or None), ""),
    document(
        "text that looks like a number becomes one",
        of_type(str, lambda s: int(s) if s.isdecimal() else s),
        "007",
    ),
    document("booleans become 0 and 1", of_type(bool, int), True),
    document("an empty list becomes an empty object", of_type(list, lambda found: found or {}), []),
    document(
        "zero, false and empty members are left out",
        of_type(dict, lambda d: {k: v for k, v in d.items() if v}),
        {"n": 0},
    ),
    document(
        "numbers keep 14 digits", of_type(int, lambda n: int(float(f"{n:.14g}"))), 1_777_885_200_000_001
    ),
    document("integers wrap at 32 bits", of_type(int, lambda n: (n + 2**31) % 2**32 - 2**31), 3_000_000_000),
    document("fractions are kept in single precision", of_type(float, single_precision), 55.953251123),
    document("dots and $ in keys are replaced", keys(lambda key: re.sub(r"[.$]", "_", key)), {"a.b": 1}),
    document("keys are put in lower case", keys(str.lower), {"ETA": 1}),
    document(
        "text that looks like a time is respelled",
        of_type(str, lambda s: re.sub(r"(T\d\d:\d\d:\d\d)\+00:00$", r"\1.000Z", s)),
        "2026-05-04T09:00:00+00:00",
    ),
    document(
        "what is nested over 10 deep is lost",
        lambda v: "[Object]" if depth(v) > 10 else v,
        json.loads("[" * 12 + "]" * 12),
    ),
    document("lists are cut at 100 items", of_type(list, lambda found: found[:100]), list(range(101))),
    number(
        "DECIMAL rounds costs to four places", COST_COLUMNS, lambda n: round(n, 4), "cost", 0.00123, PRICED
    ),
    number("MONEY rounds costs to cents", COST_COLUMNS, lambda n: round(n, 2), "cost", 0.125, PRICED),
    number(
        "SMALLINT stops counts at 32,767", COUNT_COLUMNS, lambda n: min(n, 32_767), "count", 40_000, APIS[:4]
    ),
    time_fault("local time is labelled UTC", moved(lambda month: 2), JANUARY, "T09:00", TIMED),
    time_fault(
        "summer time is applied in winter too",
        moved(lambda month: int(month in (1, 2, 11, 12))),
        JANUARY,
        "T09:00",
        TIMED,
    ),
    time_fault(
        "DATETIME drops milliseconds",
        lambda t: re.sub(r"\.\d+", ".000", t),
        "2026-05-04T09:00:00.123Z",
        ".123",
        ("workflows", "sessions"),
    ),
    time_fault(
        "a time's offset is dropped",
        lambda t: re.sub(r"[+-]\d\d:\d\d$", "Z", t),
        "2026-05-04T14:30:00+05:30",
        "+05:30",
        ("executions",),
    ),
    rows(
        "rows are sorted by their number as text",
        "order",
        in_each_stretch(sorted_as_text),
        numbered(12),
        (*STREAMING, "sessions"),
    ),
    rows(
        "rows of the same instant come in any order",
        "order",
        in_each_stretch(ties_reversed),
        numbered(2),
        STREAMING,
    ),
    rows(
        "a unique key drops a repeated row",
        "order",
        in_each_stretch(without_repeats),
        numbered(1) * 2,
        (*STREAMING, "sessions"),
    ),
    rows("a query gives at most 100 rows", "cap", capped(100), numbered(110)),
    rows("a query gives at most 1,000 rows", "cap", capped(1000), numbered(1010), (*STREAMING, "sessions")),
]
