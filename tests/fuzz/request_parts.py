"""Targets for the parts of a request: headers, parameters, credentials and bodies."""

import gzip
import io
import re
import zlib
from base64 import b64encode
from contextlib import suppress
from datetime import date
from types import SimpleNamespace
from urllib.parse import parse_qs

import uvloop
from jsonschema import Draft202012Validator
from urllib3 import encode_multipart_formdata
from werkzeug.datastructures import MIMEAccept
from werkzeug.formparser import MultiPartParser
from werkzeug.http import parse_accept_header

from replay_contracts.base import python_name
from replay_contracts.documents import document, operations
from replay_impl.apis.recordings.stats import zone_named
from replay_impl.apis.storage.multipart import Upload
from replay_impl.apis.traces.otlp.compression import decompress
from replay_impl.auth.credentials import Credentials
from replay_impl.auth.key_store import ApiKey
from replay_impl.auth.keys import digest_of
from replay_impl.auth.tokens import issue_token
from replay_impl.base.problems import Problem
from replay_impl.server.compression import choose_coding
from replay_impl.server.negotiation import negotiate
from replay_impl.server.parameters import Parameters
from replay_impl.settings import Settings
from tests.fuzz.choices import pieces, spliced

# RFC 9110's grammar, with no parameter but the weight.
WEIGHTED_NAME = re.compile(
    r"[ \t]*([\w*+-]+(?:/[\w*+-]+)?)(?:[ \t]*;[ \t]*[qQ]=(?:0(?:\.\d{1,3})?|1(?:\.0{1,3})?))?[ \t]*", re.A
)
OFFERS = ("application/json", "text/event-stream", "application/x-ndjson")


def accept_headers(data):
    """Any text gets a choice. For a well-formed list, Werkzeug says what is acceptable and what is best."""
    header = data.decode("latin-1")
    coding = choose_coding(header)
    media_type = negotiate(SimpleNamespace(headers={"accept": header}), *OFFERS)
    assert coding in (None, "gzip", "zstd")
    assert media_type in (None, *OFFERS)
    entries = [WEIGHTED_NAME.fullmatch(entry) for entry in header.split(",")]
    names = [entry[1].lower() for entry in entries if entry]
    if len(set(names)) < len(entries) or "x-gzip" in names:
        return
    codings = parse_accept_header(header.lower())
    best = max(codings["gzip"], codings["zstd"])
    assert (coding is not None) == (best > 0 and best >= codings["identity"])
    assert coding is None or codings[coding] == best
    types = parse_accept_header(header.lower(), MIMEAccept)
    assert (types[media_type] if media_type else 0) == max(types[offer] for offer in OFFERS)


QUERIES = [[each for each in op.parameters if each["in"] == "query"] for op in operations()]
READERS = [(definitions, Parameters(definitions)) for definitions in QUERIES if definitions]
CONTRACT = Draft202012Validator({"components": document()["components"]})


def query_parameters(data):
    """The first byte picks an operation. What is taken is valid by jsonschema, and is what was sent."""
    definitions, parameters = READERS[sum(data[:1]) % len(READERS)]
    sent = parse_qs(data[1:].decode(errors="replace"), keep_blank_values=True)
    with suppress(Problem):
        zone_named(sent.get("time_zone", ["UTC"])[0])
    try:
        arguments = parameters.read({}, data[1:], {})
    except Problem:
        return
    for definition in definitions:
        value = arguments[python_name(definition["name"])]
        if definition["name"] not in sent or isinstance(value, date):
            continue
        CONTRACT.evolve(schema=definition["schema"]).validate(value)
        if not isinstance(value, list):
            [text] = sent[definition["name"]]
            assert value == (text.lower() == "true" if isinstance(value, bool) else type(value)(text))


SIGNING_KEY, API_KEY = b"k" * 32, "replay_" + "0a" * 32
TENANT = "00000000-0000-4000-8000-000000000001"
TOKEN = issue_token(SIGNING_KEY, tenant=TENANT, user="ada", role="viewer", scopes=[], ttl=10**6)


class OneKey:
    async def find(self, digest):
        if digest == digest_of(API_KEY):
            return ApiKey(digest, "key", TENANT, "ada", "viewer", (), created_at=0, expires_at=None)
        return None


CREDENTIALS = Credentials(Settings(), SIGNING_KEY, OneKey())


def credentials(data):
    """API keys and tokens: the bytes are spliced into a good one, which must then be refused."""

    async def is_accepted(header):
        with suppress(Problem):
            return (await CREDENTIALS.verify(header.decode("latin-1"))).user == "ada"
        return False

    async def try_each():
        assert not await is_accepted(data) or API_KEY.encode() in data
        for good in (API_KEY.encode(), TOKEN.encode()):
            given = spliced(good, data)
            bearer = given.decode("latin-1").strip().encode("latin-1")
            assert await is_accepted(b"Bearer " + given) == (bearer == good)
            password = given.rpartition(b":")[2]
            assert await is_accepted(b"Basic " + b64encode(b"user:" + given)) == (password == good)

    uvloop.run(try_each())


async def _upload(body, size):
    async def chunks():
        for piece in pieces(body, size):
            yield piece

    with suppress(Problem):
        upload = Upload("multipart/form-data; boundary=cut", chunks())
        content = b"".join([piece async for piece in await upload.open()])
        return upload.filename, content
    return None


def _uploads(body):
    """The file's name and content, or None, which must not depend on how the body is cut."""
    whole = uvloop.run(_upload(body, len(body) + 1))
    assert uvloop.run(_upload(body, 1)) == uvloop.run(_upload(body, 7)) == whole
    return whole


def multipart(data):
    """As a body, the bytes give what Werkzeug finds. As a file that urllib3 sends, they come back."""
    ours = _uploads(data)
    if ours and data.count(b"\r\n") == data.count(b"\n") == data.count(
        b"\r"
    ):  # Werkzeug takes bare ones too.
        with suppress(ValueError):
            _, files = MultiPartParser(stream_factory=lambda **_: io.BytesIO()).parse(
                io.BytesIO(data), b"cut", None
            )
            assert "file" not in files or files["file"].read() == ours[1]
    name, _, content = data.partition(b"\0")
    name = name[:100].decode(errors="replace")
    if b"--cut" not in content and not re.search(r"[/\\%]", name):
        body, _ = encode_multipart_formdata({"note": "n", "file": (name or "file", content)}, "cut")
        assert _uploads(body) == (name or "file", content)


def otlp_gzip(data):
    """The standard library says what gzip holds. What it packs is taken only whole, and up to the limit."""

    def ours(body, limit=10**6):
        with suppress(Problem):
            return decompress(body, limit)
        return None

    unpacked = ours(data)
    with suppress(OSError, EOFError, zlib.error):
        assert unpacked in (None, gzip.decompress(data))
    first, second = gzip.compress(data[:5]), gzip.compress(data[5:])
    for packed in (first + second, zlib.compress(data)):
        assert ours(packed, len(data)) == data
        assert not data or ours(packed, len(data) - 1) is None
        assert ours(packed[: -1 - sum(data[:1]) % 7]) is None


def _queries():
    texts = {"integer": "1", "boolean": "true", "array": "failed,completed"}
    for number, (definitions, _) in enumerate(READERS):
        yield bytes([number]) + b"start_time=2026-05-04T09:00:00+01:00&time_zone=Europe/Oslo"
        for each in definitions:
            yield bytes([number]) + f"{each['name']}={texts.get(each['schema'].get('type'), 'a')}".encode()


SEEDS = {
    accept_headers: [
        b"gzip;q=0.5, zstd, identity;q=0.1, *;q=0",
        b"text/*;q=0.3, application/json ;Q=1.0, */*;q=0",
    ],
    query_parameters: list(_queries()),
    credentials: [b"", b"\x00\x09\x01b", b"Basic YTpi", b"Bearer e30.e30."],
    multipart: [
        encode_multipart_formdata({"a": "b", "file": ("c.csv", b"d\r\n--cu")}, "cut")[0],
        b'a"\n;\0--',
    ],
    otlp_gzip: [gzip.compress(b"spans", mtime=0) * 2, zlib.compress(b"spans")],
}
