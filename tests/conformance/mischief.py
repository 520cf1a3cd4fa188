"""The ways in which the proxy goes wrong. Each takes a passage, and fills in its answer."""

import asyncio
import json
from contextlib import suppress

from multidict import CIMultiDict

from tests.conformance.proxy import SSE, parse_messages

GONE = object()


def _change(node, steps, change):
    step, *rest = steps
    if not isinstance(node, dict | list):
        return
    if step == "*":
        keys = list(node) if isinstance(node, dict) else list(range(len(node)))[::-1]
    elif isinstance(node, list):
        keys = [int(step)] if step.lstrip("-").isdigit() and -len(node) <= int(step) < len(node) else []
    else:
        keys = [step] if step in node else []
    for key in keys:
        if rest:
            _change(node[key], rest, change)
        elif (value := change(node[key]) if callable(change) else change) is GONE:
            del node[key]
        else:
            node[key] = value


def edits(path, change):
    """Replace what a dotted path finds in a successful answer, with a value or by a function."""

    async def act(passage):
        await passage.fetch()
        if passage.status < 300:
            _change(root := [passage.value], ["0", *filter(None, path.split("."))], change)
            passage.value = root[0]

    return act


def adds(path, **fields):
    return edits(path, lambda value: value | fields)


def edits_events(kind, change):
    return edits("*.data", lambda event: change(event) if event["type"] == kind else event)


def swaps(path, first=1):
    return edits(path, lambda found: [*found[:first], *found[first : first + 2][::-1], *found[first + 2 :]])


def asks(change):
    """Alter the request."""

    async def act(passage):
        change(passage)
        await passage.fetch()

    return act


def ignores(name):
    def remove(passage):
        passage.query.pop(name, None)
        passage.headers.pop(name, None)

    return asks(remove)


def assumes(**defaults):
    return asks(lambda passage: passage.query.update(defaults | passage.query))


def shifts(name, by):
    def change(passage):
        for place in (passage.query, passage.headers):
            if name in place:
                place[name] = str(max(int(place[name]) + by, 0))

    return asks(change)


def rewrites_body(change):
    def rewrite(passage):
        with suppress(ValueError, LookupError, TypeError, AttributeError):
            passage.body = json.dumps(change(json.loads(passage.body))).encode()

    return asks(rewrite)


def as_owner(passage):
    passage.headers["Authorization"] = f"Bearer {passage.state['token']}"
    passage.headers.pop("X-Tenant-Role", None)


def sets_header(name, value):
    async def act(passage):
        await passage.fetch()
        if passage.status < 300:
            passage.answer_headers[name] = value

    return act


def answers(status, value=b"", media_type="application/json"):
    """Answer without asking the server."""

    async def act(passage):
        passage.status, passage.value = status, value
        passage.answer_headers = CIMultiDict({"Content-Type": media_type} if status != 204 else {})

    return act


def refuses(status):
    problem = {"type": "about:blank", "title": "No", "status": status, "detail": "No.", "code": "refused"}
    return answers(status, problem, "application/problem+json")


def instead_of(status, other):
    """Where the server answers with this status, do the other thing."""

    async def act(passage):
        await passage.fetch()
        if passage.status == status:
            await other(passage)

    return act


def when(condition, other):
    async def act(passage):
        await (other(passage) if condition(passage) else passage.fetch())

    return act


def remembers(key):
    """A cache that is never refreshed."""

    async def act(passage):
        await passage.fetch()
        passage.value = passage.state.setdefault((key(passage), passage.status), passage.value)

    return act


def from_second_time(other):
    async def act(passage):
        seen = passage.state.setdefault("seen", set())
        repeated = passage.request.path_qs in seen
        seen.add(passage.request.path_qs)
        await (other(passage) if repeated else passage.fetch())

    return act


def changed(acts):
    """A proxy's handler that does, for each operation named, what is given."""

    async def handle(passage):
        if not (passage.operation and passage.operation.id in acts):
            return await passage.relay()
        await acts[passage.operation.id](passage)
        return passage.respond()

    return handle


async def stays_open(passage):
    await passage.fetch()
    if passage.media_type == SSE:
        await (await passage.begin(passage.status, passage.answer_headers)).write(passage.encoded())
        await asyncio.sleep(30)


async def does_not_follow(passage):
    async with passage.open() as response:
        so_far = await response.content.readany()
    await answers(200, parse_messages(so_far), SSE)(passage)
