"""Each takes any bytes, and raises only if a parser of ours crashes on them or disagrees with a plain one."""

import json
import re
from contextlib import suppress

from replay_impl.auth.principal import Principal
from replay_impl.auth.signing import Sealer
from replay_impl.auth.tickets import Tickets
from replay_impl.base import jsontext
from replay_impl.base.problems import Problem
from replay_impl.base.sse import SseParser
from replay_impl.ledger import archive
from replay_impl.recording.events import FileAdmission
from replay_impl.recording.files import EventFile, FileProblem
from replay_impl.recording.importer import detect
from replay_impl.registry import VOCABULARIES
from replay_impl.settings import Settings
from replay_impl.storage.links import Links
from tests.fuzz import agui, documents, otlp, playback, questions, request_parts, senders, squeezed, texts
from tests.fuzz.choices import pieces

KEY, SETTINGS = b"k" * 32, Settings()
CURSORS, TICKETS, LINKS = Sealer(KEY, "cursor"), Tickets(KEY, 10**6), Links(KEY, 10**6)
CURSOR = CURSORS.seal([500, 1], "run")
LIST = ("tenant", "run", "time", "desc")
LIST_CURSOR = CURSORS.seal([1_777_885_200_000_000, 7, 1], LIST)
TICKET = TICKETS.issue(Principal("ada", "tenant", "viewer", frozenset()), "runs", "run")[0]
SIGNATURE = LINKS.sign("", "tenant", "object")["url"].partition("=")[2]


def sealed(data):
    """Cursors, tickets and signed URLs: the bytes are spliced into a good one, which must then be refused."""
    place, cut, text = data[0] if data else 0, len(data) % 3, data[1:].decode(errors="replace")
    for good, read in (
        (CURSOR, lambda given: CURSORS.unseal(given, "run")),
        (LIST_CURSOR, lambda given: CURSORS.unseal(given, LIST)),
        (TICKET, lambda given: TICKETS.redeem(given, "runs", "run")),
        (SIGNATURE, lambda given: LINKS.tenant_of("object", given)),
    ):
        for given in (text, good[:place] + text + good[place + cut :]):
            accepted = None
            with suppress(Problem):
                accepted = read(given)
            assert (accepted is not None) == (given == good)


def sse(data):
    expected, pending = [], []
    for line in re.split(rb"\r\n|\r|\n", data.removeprefix(b"\xef\xbb\xbf"))[:-1]:
        if line.partition(b":")[0] == b"data":
            pending.append(line[5:].removeprefix(b" "))
        elif not line and pending:
            expected, pending = [*expected, b"\n".join(pending)], []
    for size in (1, 7, len(data) + 1):
        parser = SseParser(10**6)
        assert [message.data for piece in pieces(data, size) for message in parser.feed(piece)] == expected


def json_text(data):
    with suppress(jsontext.InvalidJson):
        compact = jsontext.compact(data)
        jsontext.parse(compact, 50)
        value = json.loads(data.decode())
        assert jsontext.loads(compact) == jsontext.loads(jsontext.dumps(value)) == value
        if isinstance(value, dict):
            assert {k: jsontext.loads(bytes(v)) for k, v in jsontext.members(compact).items()} == value
        elif isinstance(value, list):
            assert list(map(jsontext.loads, jsontext.items(compact))) == value
            assert jsontext.has_more_items(compact, 2) == (len(value) > 2)


def files(data):
    def read(size):
        with suppress(FileProblem):
            return list(EventFile(pieces(data, size), 10**5))

    lines = read(len(data) + 1)
    assert read(5) == lines
    with suppress(FileProblem, Problem, archive.BadArchive):
        if lines and lines[0][1].startswith(archive.OPENING):
            list(archive.read(lines))
        vocabulary, lines = detect(lines or (), list(VOCABULARIES.values()), 128)
        for _, text in lines:
            vocabulary.stream_id(FileAdmission(vocabulary.check, SETTINGS).admit(text).value)


EVENT = b'{"type":"execution.started","workflow_name":"a\\ud83d","started_at":"2026-05-04 09:00:00+0100"}'
STEP = b'{"step_index":0,"step_name":"a","status":"failed"}'
MESSAGE = b'{"id":"m","role":"user","content":"a","timestamp":"2026-05-04T09:00:00Z"}'
SEEDS = {
    **otlp.SEEDS,
    **request_parts.SEEDS,
    **documents.SEEDS,
    **texts.SEEDS,
    **agui.SEEDS,
    **squeezed.SEEDS,
    **senders.SEEDS,
    **playback.SEEDS,
    **questions.SEEDS,
    sealed: [b"", b"\x05=", b"\xff\xc3\xa9"],
    sse: [b"\xef\xbb\xbfid: 1\r\ndata: a\rdata\n: note\n\ndata:b\n\n"],
    json_text: [EVENT, b'[1.10, 18446744073709551617, "\\\\ud83d\\ude00\xe2\x80\xa8", {"\\udc00": null}]'],
    files: [
        b"%b\r\n%b" % (EVENT, EVENT),
        b"HTTP/1.1 200 OK\n\ndata: %b\n\n" % EVENT,
        b'[{"workflow_run_id":"r","items":[{"kind":"final"}]}]',
        b'{"summary":{"request_id":"r","status":"failed"},"steps":[%b]}' % STEP,
        b'{"session":{"id":"s"},"steps":[{"event":{"eventType":"error","payload":{},"prevHash":null}}]}',
        b'{"type":"STATE_SNAPSHOT","snapshot":{"scope":"history_day","threadId":"t","messages":[%b]}}'
        % MESSAGE,
        b'{"replay_export":1}\n{"stream":{}}\n{"mark":["a",1,""]}\n{"end":{"checksum":""}}',
        EVENT.decode().encode("utf-16"),
        bytes.fromhex("1f8b08000000000002038b8e050029bb4c0d02000000"),
    ],
}
