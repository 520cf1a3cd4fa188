"""Reads from a contract which methods a client has. Both languages are written from this one plan."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from replay_impl.sdkgen.sources import Json, is_replays, path_operations, resolved

SSE = "text/event-stream"
NDJSON = "application/x-ndjson"
IDEMPOTENCY_KEY = "Idempotency-Key"
# What an API's operations call its subject, where that is not the API's own name. A method leaves it out.
SUBJECTS = {"ledger": "stream", "steps": "recording", "storage": "object", "threads": "agent"}
# The client sets these: for all its calls, or to resume a stream.
CLIENT_HEADERS = ("authorization", "accept", "content-type", "last-event-id", "x-tenant-id", "x-tenant-role")
# Their paging is written by hand, in both SDKs.
HAND_PAGED = ("listExecutions", "listSessions", "getSessionReplay", "getThreadHistory")


@dataclass(frozen=True)
class Payload:
    media_type: str
    schema: Json
    required: bool = True

    @property
    def is_json(self) -> bool:
        return bool(re.search(r"[/+]json\b", self.media_type))


@dataclass(frozen=True)
class PageRule:
    """With no `token`, and unless it is written by hand, it counts by `offset` up to `total`."""

    items: str | None
    parameter: str | None = None
    token: str | None = None
    by_hand: bool = False


@dataclass(frozen=True)
class ClientMethod:
    words: list[str]
    kind: Literal["call", "pages", "stream", "recorder"]
    operation_id: str
    verb: str
    path: str
    ids: list[Json]
    parameters: list[Json]
    summary: str
    description: str
    about_api: str
    body: Payload | None = None
    answer: Payload | None = None
    item: Json = field(default_factory=dict)
    """The schema of one item of a page, or of one event."""
    paging: PageRule | None = None
    live: bool = False
    fixed: Json = field(default_factory=dict)
    """Query parameters that the method sets itself."""

    @property
    def notes(self) -> list[str]:
        """The paragraphs of its documentation."""
        return [text for text in (self.summary, self.description, self._manner()) if text]

    def _manner(self) -> str:
        match self.kind:
            case "pages":
                return "Loop over it to get the items of every page. A limit is the size of one page."
            case "stream" if self.live:
                return (
                    "Gives each event as it comes, until the stream ends. It resumes after a lost connection."
                )
            case "stream":
                return "Gives each event as it comes."
            case "recorder":
                return (
                    "Gives a recorder, which sends events in the background: in order, and each exactly once."
                )
        return ""


def words_of(name: str) -> list[str]:
    """Only ASCII letters and digits, so that no name in a contract can become code."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])\d*|[A-Z]?[a-z]+\d*|\d+", name)]


def methods_by_api(contract: Json) -> dict[str, list[ClientMethod]]:
    """Of two methods that would have one name, the later keeps its operation's whole name."""
    apis: dict[str, list[ClientMethod]] = {}
    for path, verb, operation in path_operations(contract):
        api = "_".join(words_of(operation["tags"][0])) or "default"
        methods = apis.setdefault(api, [])
        for method in _methods_of(contract, path, verb, operation):
            taken = [each.words for each in methods]
            words = _shortened(method.words, api)
            if words in taken:
                words = method.words
            if words in taken:
                words = [*words, str(len(methods))]
            methods.append(replace(method, words=words))
    return apis


def _shortened(words: list[str], api: str) -> list[str]:
    """`listRecordings` in `recordings` is `list`."""
    subjects = {api, api.removesuffix("s"), f"{api}s", re.sub("ies$", "y", api)}
    if api in SUBJECTS:
        subjects |= {SUBJECTS[api], f"{SUBJECTS[api]}s"}
    return [words[0], *(word for word in words[1:] if word not in subjects)]


def _methods_of(contract: Json, path: str, verb: str, operation: Json) -> Iterator[ClientMethod]:
    listed = [*contract["paths"][path].get("parameters", ()), *operation.get("parameters", ())]
    by_place = {(each["in"], each["name"]): each for each in (resolved(one, contract) for one in listed)}
    answers = _answers(contract, operation)
    streams = [each for each in answers if each.media_type in (SSE, NDJSON)]
    switch = by_place.pop(("query", "stream"), None) if streams else None
    whole = sorted((each for each in answers if each not in streams), key=lambda each: not each.is_json)
    words = words_of(operation["operationId"]) or [verb]
    if words[0] == "export" and streams and not whole:  # Its bytes count, and it is no live stream.
        whole, streams = streams, []
    method = ClientMethod(
        words,
        "call",
        operation["operationId"],
        verb,
        path,
        ids=[by_place.get(("path", name), {"name": name}) for name in re.findall(r"\{([^}]*)\}", path)],
        parameters=[each for each in by_place.values() if _is_callers(each)],
        summary=operation.get("summary") or f"{verb.upper()} {path}",
        description=operation.get("description", ""),
        about_api=_about(contract, operation["tags"][0]),
        body=_body(contract, operation),
        answer=whole[0] if whole else None,
        fixed={"stream": False} if switch else {},
    )
    if whole or not streams:
        yield from _calls(contract, method, may_be_empty=not streams and "204" in operation["responses"])
    if streams and (verb == "get" or not whole):
        stream = next((each for each in streams if each.media_type == SSE), streams[0])
        live = "204" in operation["responses"]
        yield from _streams(replace(method, live=live, fixed={"stream": True} if switch else {}), stream)
    yield from _recorder(contract, method)


def _about(contract: Json, api: str) -> str:
    [tag] = [each for each in contract["tags"] if each["name"] == api]
    return str(tag.get("description") or f"The {api} API.")


def _is_callers(parameter: Json) -> bool:
    if parameter["in"] == "header":
        return parameter["name"].lower() not in CLIENT_HEADERS
    return bool(parameter["in"] == "query")


def _answers(contract: Json, operation: Json) -> list[Payload]:
    """A stream's `schema` is here its media object, which names its items."""
    responses = operation["responses"]
    statuses = [status for status in responses if status.startswith("2")] or responses.keys() & {"default"}
    found = []
    for status in statuses:
        for media_type, media in resolved(responses[status], contract).get("content", {}).items():
            media_type = media_type.partition(";")[0]
            found.append(
                Payload(media_type, media if media_type in (SSE, NDJSON) else media.get("schema", {}))
            )
    documents = [each for each in found if each.is_json]
    if any(each.schema != documents[0].schema for each in documents):  # No one type fits them all.
        return [replace(each, schema={}) if each.is_json else each for each in found]
    return found


def _body(contract: Json, operation: Json) -> Payload | None:
    body = resolved(operation.get("requestBody", {}), contract)
    content = body.get("content", {})
    payloads = [
        Payload(name, media.get("schema", {}), body.get("required", False)) for name, media in content.items()
    ]
    return min(payloads, key=lambda each: not each.is_json, default=None)


def _calls(contract: Json, method: ClientMethod, may_be_empty: bool) -> Iterator[ClientMethod]:
    """A list pages by itself. Any other answer in pages comes as it is, and from `iter…` item by item."""
    if method.answer and may_be_empty:
        method = replace(method, answer=replace(method.answer, required=False))
    paging = _page_rule(contract, method)
    is_list = method.words[0] in ("list", "find", "search")
    if not paging or not is_list:
        yield method
    if paging and method.answer:
        page = method.answer.schema
        item = resolved(fields_of(page, contract)[paging.items], contract)["items"] if paging.items else page
        words = method.words if is_list else _with_verb("iter", method.words)
        yield replace(method, words=words, kind="pages", paging=paging, item=item)


def _with_verb(verb: str, words: list[str]) -> list[str]:
    return [verb, *(words[1:] if words[0] in ("get", "list", "stream") else words)]


def fields_of(schema: Json, contract: Json) -> Json:
    schema = resolved(schema, contract)
    fields: Json = {}
    for part in schema.get("allOf", ()):
        fields |= fields_of(part, contract)
    return fields | dict(schema.get("properties", {}))


def _page_rule(contract: Json, method: ClientMethod) -> PageRule | None:
    if method.verb != "get" or not method.answer or not method.answer.is_json:
        return None
    fields = fields_of(method.answer.schema, contract)
    lists = [name for name, schema in fields.items() if _holds_objects(schema, contract)]
    if method.operation_id in HAND_PAGED and is_replays(contract):
        return PageRule(lists[0] if lists else None, by_hand=True)
    if not lists:
        return None
    query = [each["name"] for each in method.parameters if each["in"] == "query"]
    for parameter in query:
        for token in fields:
            if words_of(token) == ["next", *words_of(parameter)]:
                return PageRule(_nearest(lists, token, [*fields]), parameter, token)
    return PageRule(lists[0]) if "offset" in query and "total" in fields else None


def _nearest(lists: list[str], token: str, fields: list[str]) -> str:
    """Of several lists, the token most likely belongs to the one beside it."""
    return min(lists, key=lambda name: abs(fields.index(name) - fields.index(token)))


def _holds_objects(schema: Json, contract: Json) -> bool:
    items = resolved(schema, contract).get("items")
    return isinstance(items, dict) and resolved(items, contract).get("type", "object") == "object"


def _streams(method: ClientMethod, stream: Payload) -> Iterator[ClientMethod]:
    """A parameter that changes the type of the events gives a method of its own."""
    case = stream.schema.get("x-replay-item-if")
    hidden = ["limit"] if method.answer else []
    words = method.words
    if method.live or method.answer:
        words = _with_verb("follow" if method.live else "stream", words)
    if case:
        hidden.append(case["parameter"])
    method = replace(
        method,
        words=words,
        kind="stream",
        parameters=[each for each in method.parameters if each["name"] not in hidden],
        answer=Payload(stream.media_type, {}),
        item=stream.schema.get("x-replay-item", {}),
    )
    yield method
    if case:
        yield replace(
            method,
            words=[*words, *words_of(case["value"])],
            summary=f"{method.summary}, with {case['parameter']}={case['value']}",
            item=case["item"],
            fixed=method.fixed | {case["parameter"]: case["value"]},
        )


def _recorder(contract: Json, method: ClientMethod) -> Iterator[ClientMethod]:
    """For a route that takes a list of `events` under an idempotency key."""
    if method.verb != "post" or not method.body:
        return
    fields = fields_of(method.body.schema, contract)
    event = fields.pop("events", {}).get("items")
    if event and any(each["name"] == IDEMPOTENCY_KEY for each in method.parameters):
        fields.pop("expected_sequence", None)  # It would hold for the first batch only.
        others = [
            {"name": name, "schema": each, "description": each.get("description", "")}
            for name, each in fields.items()
        ]
        yield replace(method, words=["recorder"], kind="recorder", parameters=others, body=None, item=event)
