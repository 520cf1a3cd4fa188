"""Faults of what stands before a server or beside it: caches, replicas, proxies and parsers of parameters."""

import json
import re
from collections import Counter
from urllib.parse import parse_qsl, quote, unquote_plus, urlencode, urlsplit

from replay_conformance.config import APIS
from replay_conformance.exchange import NDJSON, SSE
from tests.conformance.layers import proofs
from tests.conformance.layers.site import RECORDING, STREAMING, Layer, LayerFault

MEGABYTE = 1024 * 1024
JSON = {"content-type": "application/json"}
# The source of sessions allows a replay to be ten minutes old.
NEVER_STALE = tuple(api for api in APIS if api != "sessions")


def whole_key(sent, without=()):
    return sent.url, *((name, value) for name, value in sent.sent_headers.items() if name not in without)


class Cache(Layer):
    """Keeps whole answers to reads. A sound one is emptied by each write."""

    def __init__(self, key=whole_key, keeps=lambda sent: sent.ok, survives=lambda sent: False):
        self._key, self._keeps, self._survives, self._kept = key, keeps, survives, {}

    def own_answer(self, sent):
        if sent.method == "GET":
            return self._kept.get(self._key(sent))
        if not self._survives(sent):
            self._kept.clear()
        return None

    async def answer(self, sent, chunks):
        body = b""
        async for chunk in chunks:
            body += chunk
            yield chunk
        # It spares a run that the server itself is still writing.
        is_moving = re.search(rb'"status":"(queued|building|running)"', body) and "/run_" in sent.url
        if sent.method == "GET" and self._keeps(sent) and not is_moving:
            self._kept[self._key(sent)] = (sent.status, sent.headers, body)


class StaleReplica(Cache):
    """It gets every third read of a URL, and has stopped following the primary."""

    def __init__(self):
        super().__init__(survives=lambda sent: True)
        self._reads = Counter()

    def own_answer(self, sent):
        self._reads[sent.url] += 1
        return super().own_answer(sent) if self._reads[sent.url] % 3 == 0 else None

    def answer(self, sent, chunks):
        return chunks if self._key(sent) in self._kept else super().answer(sent, chunks)


class OtherNode(Layer):
    """Every second request of some kind reaches a node that refuses it."""

    def __init__(self, concerns, status):
        self._concerns, self._status, self._count = concerns, status, 0

    def own_answer(self, sent):
        if sent.method != "GET" or not self._concerns(sent):
            return None
        self._count += 1
        return (self._status, JSON, b'{"detail":"Unknown."}') if self._count % 2 == 0 else None


class LostAppends(Layer):
    """Acknowledges each later write to a recording, and never stores it."""

    def __init__(self):
        self._written = set()

    def own_answer(self, sent):
        if sent.operation not in RECORDING or not sent.sent_body.startswith(b'{"events"'):
            return None
        name = (sent.url, json.loads(sent.sent_body)["events"][0].get("sessionId"))
        if name in self._written:
            return 201, JSON, b"{}"
        self._written.add(name)
        return None


class Parameters(Layer):
    def __init__(self, names, change):
        self._names, self._change = names, change

    def request(self, sent):
        url = urlsplit(sent.url)
        pairs = [(k, self._change(v) if k in self._names else v) for k, v in parse_qsl(url.query, True)]
        sent.url = url._replace(query=urlencode(pairs, quote_via=quote)).geturl()


class LooseFilter(Layer):
    """Matches `workflow_id` with the ids that it has seen stored, by a pattern."""

    def __init__(self, pattern):
        self._pattern, self._stored = pattern, []

    def request(self, sent):
        if sent.operation == "recordExecutionEvents" and sent.sent_body.startswith(b'{"events"'):
            self._stored += filter(None, [json.loads(sent.sent_body)["events"][0].get("workflow_id")])
        Parameters({"workflow_id"}, self._match).request(sent)

    def _match(self, wanted):
        matches = [each for each in self._stored if re.fullmatch(self._pattern(wanted), each)]
        return wanted if wanted in matches or not matches else matches[-1]


class DropsHeader(Layer):
    def request(self, sent):
        sent.sent_headers.pop("Last-Event-ID", None)


class Pipe(Layer):
    def __init__(self, change, media_types=(SSE, NDJSON)):
        self._change, self._media_types = change, media_types

    def answer(self, sent, chunks):
        return self._change(chunks) if sent.media_type in self._media_types else chunks


def by_line(change):
    async def piped(chunks):
        pending = b""
        async for chunk in chunks:
            *lines, pending = (pending + chunk).split(b"\n")
            if piece := b"".join(change(line) + b"\n" for line in lines):
                yield piece

    return piped


def split_at_any_line_end(line):
    return re.sub(rb"(?<!\\)\\u(2028|2029|0085)|\xe2\x80[\xa8\xa9]|\xc2\x85", b"\n", line)


async def first_megabyte(chunks):
    room = MEGABYTE
    async for chunk in chunks:
        yield chunk[:room]
        room -= len(chunk)
        if room <= 0:
            return


async def in_blocks(chunks):
    pending = b""
    async for chunk in chunks:
        pending += chunk
        if len(pending) >= 4096:
            yield pending
            pending = b""
    yield pending


async def without_the_last_byte(chunks):
    """The blank line that ends the last message stays in the buffer."""
    async for chunk in chunks:
        is_last = re.search(rb'"(final|run\.completed|RUN_FINISHED)"[^\n]*\n\n$', chunk)
        yield chunk[:-1] if is_last else chunk


def like(wanted):
    return "".join({"%": ".*", "_": "."}.get(character, re.escape(character)) for character in wanted)


def leading_integer(value):
    return found[0] if (found := re.match(r"-?\d+", value)) else value


def whole_part(value):
    return value.partition(".")[0] if re.fullmatch(r"\d+\.\d+", value) else value


def surviving(condition):
    return lambda: Cache(survives=condition)


def blind_to(header):
    return lambda: Cache(lambda sent: whole_key(sent, without=[header]))


def parameters(names, change):
    return lambda: Parameters(names.split(), change)


EXECUTIONS, INTEGERS, TIMES = ("executions",), "limit offset", "start_time end_time"
FAULTS = [
    LayerFault(*row)
    for row in [
        (
            "cache",
            "its key lacks the query",
            lambda: Cache(lambda sent: (sent.url.partition("?")[0], *whole_key(sent)[1:])),
            proofs.heeds_the_query,
        ),
        (
            "cache",
            "its key lacks the caller",
            blind_to("Authorization"),
            proofs.heeds_the_caller,
            ("workflows", "threads"),
        ),
        ("cache", "its key lacks Accept", blind_to("Accept"), proofs.heeds_accept, ("runs",)),
        ("cache", "its key lacks Last-Event-ID", blind_to("Last-Event-ID"), proofs.resumes, ("runs",)),
        (
            "cache",
            "it outlives an append",
            surviving(lambda sent: sent.operation in RECORDING),
            proofs.shows_an_append,
            NEVER_STALE,
        ),
        (
            "cache",
            "it outlives a delete",
            surviving(lambda sent: sent.method == "DELETE"),
            proofs.forgets_a_deleted_one,
            EXECUTIONS,
        ),
        (
            "cache",
            "it keeps a 404",
            lambda: Cache(keeps=lambda sent: sent.status == 404, survives=lambda sent: True),
            proofs.shows_a_new_recording,
        ),
        (
            "replica",
            "one of three has stopped following",
            StaleReplica,
            lambda site: proofs.shows_an_append(site, 2),
            NEVER_STALE,
        ),
        (
            "replica",
            "one of two lacks the new recordings",
            lambda: OtherNode(lambda sent: "conformance-" in sent.url, 404),
            proofs.answers_each_time,
        ),
        (
            "replica",
            "each node signs cursors with a key of its own",
            lambda: OtherNode(lambda sent: "cursor=" in sent.url, 400),
            proofs.takes_its_cursor,
            ("workflows",),
        ),
        ("replica", "appends go to one that is thrown away", LostAppends, proofs.shows_an_append),
        (
            "buffer",
            "a stream is sent in blocks of 4 KiB",
            lambda: Pipe(in_blocks, [SSE]),
            proofs.streams_at_once,
            ("runs", "threads"),
        ),
        (
            "buffer",
            "a stream's last byte is not flushed",
            lambda: Pipe(without_the_last_byte, [SSE]),
            proofs.streams("text"),
            STREAMING,
        ),
        (
            "buffer",
            "a line of over 64 KiB is dropped",
            lambda: Pipe(by_line(lambda line: line if len(line) <= 65_536 else b"")),
            proofs.streams("x" * 70_000),
            STREAMING,
        ),
        (
            "buffer",
            "lines are split at U+2028",
            lambda: Pipe(by_line(split_at_any_line_end)),
            proofs.streams("a\u2028b"),
            STREAMING,
        ),
        (
            "cap",
            "an answer is cut at 1 MiB",
            lambda: Pipe(first_megabyte, (SSE, NDJSON, "application/json")),
            proofs.gives_a_large_answer,
        ),
        ("parameter", "a gateway drops Last-Event-ID", DropsHeader, proofs.resumes, ("runs",)),
        (
            "parameter",
            "5abc is read as 5",
            parameters(INTEGERS, leading_integer),
            proofs.refuses("5abc"),
            ("sessions",),
        ),
        (
            "parameter",
            "1.5 is read as 1",
            parameters(INTEGERS, whole_part),
            proofs.refuses("1.5"),
            ("sessions",),
        ),
        (
            "parameter",
            "a time's offset is ignored",
            parameters(TIMES, lambda t: re.sub(r"[+-]\d\d:\d\d$", "Z", t)),
            proofs.filters("w", start_time="2026-05-04T10:00:00+02:00"),
            EXECUTIONS,
        ),
        (
            "parameter",
            "a time is cut to its day",
            parameters(TIMES, lambda t: t[:10] + "T00:00:00Z"),
            proofs.filters("w", end_time="2026-05-04T10:00:00Z"),
            EXECUTIONS,
        ),
        (
            "parameter",
            "it is decoded twice",
            parameters("workflow_id", unquote_plus),
            proofs.filters("a+b", workflow_id="a+b"),
            EXECUTIONS,
        ),
        (
            "parameter",
            "it is decoded as Latin-1",
            parameters("workflow_id", lambda s: s.encode().decode("latin-1")),
            proofs.filters("ø", workflow_id="ø"),
            EXECUTIONS,
        ),
        (
            "parameter",
            "a filter is a LIKE pattern",
            lambda: LooseFilter(like),
            proofs.filters("a-b", workflow_id="a_b", listed=False),
            EXECUTIONS,
        ),
        (
            "parameter",
            "a filter matches by prefix",
            lambda: LooseFilter(lambda wanted: re.escape(wanted) + ".*"),
            proofs.filters("abc", workflow_id="ab", listed=False),
            EXECUTIONS,
        ),
    ]
]
