"""The masks by themselves. test_masking.py follows them through every way in."""

import base64
import json

import pytest

from replay_contracts.documents import document, resolve
from replay_impl.apis.threads.client.leniency import lenient_check
from replay_impl.apis.traces.otlp.encoding import Signal
from replay_impl.base.problems import SetupError
from replay_impl.recording.events import admit
from replay_impl.recording.masks import HEADERS, configured_mask
from replay_impl.recording.masks.literals import end_of_value
from replay_impl.recording.schemas import union_check
from replay_impl.settings import load_settings
from tests.support.traces import TRACE, decode, key_values, log, span, spans_request

OWN = r"password, *_token /sk-[a-z]{3,}/,/\b\d{16}\b/"


def wrapped(text):
    """The text as it is, inside JSON strings, and inside JSON that was cut short."""
    once = json.dumps({"request": text, "kept": "tide"})
    twice = json.dumps([once])
    return [text, once, twice, once[:-1], twice[:-1]]


@pytest.mark.parametrize(
    "text",
    [
        '{"model": "m", "extra_headers": {"x-a": "CANARY"}, "after": 1}',
        '{"defaultHeaders": [["x-a", "CANARY"]], "after": 1}',
        '{"headers": ["x-a: CANARY"], "after": 1}',
        '{"headers": [{"name": "x-a", "value": "CANARY"}], "after": 1}',
        '{"headers": {"x-a": "} \\" \\\\", "x-b": "CANARY"}, "after": 1',
        "{'extra_headers': {'x-a': \"it's}\", 'x-b': 'CANARY'}, 'after': 1}",
        "Request(headers=Headers({'x-a': 'CANARY'}), after=1)",
        "{b'x-api-key': b'CANARY', b'after': b'1'}",
        "{b'authorization': b'Bearer CANARY', b'after': b'1'}",
        "sent [(b'host', b'a'), (b'x-api-key', b'CANARY'), (b'after', b'1')]",
        '[{"name": "X-Api-Key", "value": "CANARY"}, {"name": "after", "value": "1"}]',
        '[["authorization", "Bearer CANARY"], ["after", "1"]]',
        "Authorization: Token CANARY\nafter",
        "session.headers['Authorization'] = 'Bearer CANARY'; after",
        "GET / HTTP/1.1\nAuthorization: Bearer CANARY\nX-Api-Key: CANARY\nafter",
    ],
)
def test_headers_are_masked_wherever_they_sit_and_what_follows_is_kept(text):
    for form in wrapped(text):
        result = HEADERS.text(form)
        assert "CANARY" not in result
        assert "after" in result
        assert HEADERS.text(result) == result


def test_headers_that_are_cut_off_are_masked_to_the_end():
    assert HEADERS.text('{"headers": {"x-a": "CANA') == '{"headers": "[masked]"'


@pytest.mark.parametrize(
    "text",
    [
        '{"headers": ["port", "time"],  "rows": [[1.50, 2]]}',
        '{"header": "Tides", "authorization": "granted"}',
        '{"properties": {"headers": {"type": "object", "description": "Sent along."}}}',
        "Read the headers: they name the ports.",
    ],
)
def test_namesakes_of_headers_are_left(text):
    for form in wrapped(text)[:3]:
        assert HEADERS.text(form) == form


@pytest.mark.parametrize(
    ("given", "stored"),
    [
        ('{"Password":{"a":1},"n":1.50}', '{"Password":"[masked]","n":1.50}'),
        ('{"accessToken":7,"db.password":"x"}', '{"accessToken":"[masked]","db.password":"[masked]"}'),
        ('{"pass\\u0077ord":"x"}', '{"password":"[masked]"}'),
        ('["use s\\u006b-abc.",4111111111111111]', '["use [masked].","[masked]"]'),
        ('{"sk-abc":1,"sk-def":2}', '{"[masked] 0":1,"[masked] 1":2}'),
        ('{"a":"sk-abc","a":"b"}', '{"a":"b"}'),
        ('["{\\"password\\": \\"x\\"}"]', '["{\\"password\\":\\"[masked]\\"}"]'),
        ('["/in?password=x&port=2","\\ud83d sk-abc"]', '["/in?password=[masked]&port=2","\\ud83d [masked]"]'),
        ('{"passwords_sent":1e2,"b":"\\u00e9"}', '{"passwords_sent":1e2,"b":"\\u00e9"}'),
    ],
)
def test_the_operators_keys_and_patterns(given, stored):
    assert configured_mask(load_settings(mask=OWN)).json(given.encode()).decode() == stored


@pytest.mark.parametrize(
    ("given", "stored"),
    [
        ("psql --password=hunter2 -h db", "psql --password=[masked] -h db"),
        ("psql --password hunter2 -h db", "psql --password [masked] -h db"),
        ("ran ['psql', '--password', 'hunter2']", "ran ['psql', '--password', '[masked]']"),
        ('["psql","--password","hunter2","db"]', '["psql","--password","[masked]","db"]'),
        ("{b'password': b'hunter2'}", "{b'password': b'[masked]'}"),
        ('password = """hunter2""" # note', 'password = "[masked]" # note'),
        ('{:password=>"hunter2"}', '{:password=>"[masked]"}'),
        ("user[password]=hunter2&a=1", "user[password]=[masked]&a=1"),
        ("**Password:** hunter2", "**Password:** [masked]"),
        ("<password>hunter 2</password>", "<password>[masked]</password>"),
        ("[{'name': 'password', 'value': 'hunter2'}]", "[{'name': 'password', 'value': '[masked]'}]"),
        ('{"path":"/a/password/0","value":[1]}', '{"path":"/a/password/0","value":"[masked]"}'),
        ('[["user","ada"],["password","hunter2"]]', '[["user","ada"],["password","[masked]"]]'),
        ("Choose a password that is long, as in login <password> <host>.", None),
        ("psql --password --host db", None),
        ("required: ['user', 'password', 'host']", None),
        ('{"required":["password","host"]}', None),
    ],
)
def test_a_key_is_known_in_every_common_spelling(given, stored):
    assert configured_mask(load_settings(mask=OWN)).text(given) == (stored or given)


@pytest.mark.parametrize(
    ("operation", "stored"),
    [
        ({"path": "/password", "value": "hunter2"}, {"path": "/password", "value": "[masked]"}),
        ({"path": "/keys/sk-abc", "value": 1}, {"path": "/keys/[masked]", "value": 1}),
    ],
)
@pytest.mark.parametrize(("kind", "field"), [("STATE_DELTA", "delta"), ("ACTIVITY_DELTA", "patch")])
def test_a_patch_is_masked_like_what_it_changes(kind, field, operation, stored):
    delta = {"type": kind, "messageId": "m", "activityType": "plan", field: [{"op": "add", **operation}]}
    [event] = admit([json.dumps(delta).encode()], lenient_check(), load_settings(mask=OWN))
    assert json.loads(event.data)[field] == [{"op": "add", **stored}]


def test_every_text_of_a_span_or_a_log_record_is_masked():
    secret = "sk-canary"
    values = {
        "argv": ["psql", "--password", "canary"],
        "pairs": [["password", "canary"]],
        "variable": {"name": "password", "value": "canary"},
    }
    own = {"attributes": key_values(values)}
    link = {"traceId": TRACE, "spanId": "00000000000000aa", "traceState": secret, **own}
    entity = {"schemaUrl": secret, "type": secret, "idKeys": [secret]}
    group = {"resource": {"entityRefs": [entity], **own}, "schemaUrl": secret}
    scope = {"scope": {"name": secret, "version": secret, **own}, "schemaUrl": secret}
    spans = [span(1, None, values, links=[link], events=[{"name": secret, **own}], traceState=secret)]
    records = [log(1, secret, values, values) | {"severityText": secret}]
    requests = {
        Signal.SPANS: {"resourceSpans": [group | {"scopeSpans": [scope | {"spans": spans}]}]},
        Signal.LOGS: {"resourceLogs": [group | {"scopeLogs": [scope | {"logRecords": records}]}]},
    }
    for signal, request in requests.items():
        [kept], _ = decode(request, signal)
        [event], _ = decode(request, signal, settings=load_settings(mask=OWN))
        assert b"canary" not in event.data
        assert event.data.count(b"[masked]") == kept.data.count(b"canary") > 15


def test_headers_are_found_in_bytes():
    sent = {"bytesValue": base64.b64encode(b"X-Api-Key: CANARY").decode()}
    [event], _ = decode(spans_request(span(1) | {"attributes": [{"key": "raw", "value": sent}]}))
    [attribute] = event.value["span"]["attributes"]
    assert base64.b64decode(attribute["value"]["bytesValue"]) == b"X-Api-Key: [masked]"


@pytest.mark.parametrize("piece", ["authorization=", "authorization=(", "--headers (", "('headers', '"])
def test_a_text_is_read_only_a_few_times(monkeypatch, piece):
    read = []

    def counted(text, start):
        end = end_of_value(text, start)
        read.append(end - start)
        return end

    monkeypatch.setattr("replay_impl.recording.masks.mask.end_of_value", counted)
    text = "headers: 1 " + piece * 500
    HEADERS.text(text)
    assert 0 < sum(read) < 6 * len(text)


def test_a_key_is_found_at_any_place_in_a_long_text():
    mask = configured_mask(load_settings(mask=OWN))
    for length in range(32 * 1024 - 25, 32 * 1024 + 2):
        before = "." * length
        assert (
            mask.text(f"{before} --password  a mypassword=b") == f"{before} --password  [masked] mypassword=b"
        )


def test_prose_about_headers_is_not_searched():
    prose = "Put a header on it. Read the headers, and ask for authorization first.\nCheck the headers."
    assert not HEADERS.may_apply_to(json.dumps({"stringValue": prose}).encode())


@pytest.mark.parametrize(
    ("mask", "cause"),
    [("/(/", "not a regular expression"), ("sk-[a-z]+", "between slashes"), ("/a*/", "empty text")],
)
def test_a_bad_mask_stops_the_start(mask, cause):
    with pytest.raises(SetupError, match=f"REPLAY_MASK: .*{cause}"):
        load_settings(mask=mask)


def examples():
    for name, union in document()["components"]["schemas"].items():
        for variant in union["oneOf"] if "discriminator" in union else ():
            for example in resolve(variant).get("examples", ()):
                yield name, example


@pytest.mark.parametrize("mask", ["/.+/", "payload, input, output, messages, content, tokens_in, timestamp"])
def test_even_the_widest_mask_leaves_every_kind_of_event_valid(mask):
    settings, changed = load_settings(mask=mask), 0
    for union, example in examples():
        [event] = admit([json.dumps(example).encode()], union_check(union), settings)
        assert union_check(union).violation(event.value) is None
        changed += event.value != example
    assert changed > 20
