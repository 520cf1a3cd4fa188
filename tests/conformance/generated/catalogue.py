"""Every generated fault: of fields, of parameters, of streams and of access."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from replay_conformance.apis import APIS
from replay_conformance.cases import operations_of
from replay_conformance.exchange import NDJSON, SSE
from replay_contracts.documents import Operation, resolve
from tests.conformance.generated import fields
from tests.conformance.generated.fields import EXTENSION, Field

# The fields of a server-sent event itself, in the streams whose source gives them.
ENVELOPE = [Field((), name, {"type": "string"}, required=True, ours=False) for name in ("id", "event")]
STREAM_FAULTS = ("drop", "repeat", "delay", "cut")


@dataclass(eq=False)
class Generated:
    api: str
    operation: Operation
    family: str
    """field, parameter, stream or access."""
    kind: str
    target: str
    """The field, the parameter, or for a stream its media type."""
    ours: bool = False
    """Whether it touches only what Replay adds to the sources."""
    media_type: str = ""
    edit: Callable | None = None
    """Changes an answer, or one item of a stream, in place."""
    field: Field | None = None

    def __str__(self):
        form = {SSE: " (SSE)", NDJSON: " (NDJSON)"}.get(self.media_type, "") if self.family == "field" else ""
        return f"{self.operation.id}{form}: {self.kind} {self.target}".strip()


def _contents(operation):
    """Each successful answer's media type and schema, and whether it is ours."""
    for status, answer in operation.definition["responses"].items():
        if not status.startswith("2"):
            continue
        answer = resolve(answer)
        for media_type, content in answer.get("content", {}).items():
            schema = content.get("x-replay-item") or content.get("schema") or {}
            yield media_type, schema, bool(operation.definition.get(EXTENSION) or answer.get(EXTENSION))


def _of_answers(api, operation):
    for media_type, schema, ours in _contents(operation):
        found = list(fields.fields_of(schema, ("data",) if media_type == SSE else (), ours))
        if media_type == SSE and api != "workflows" and not ours:
            found += ENVELOPE
        make = partial(Generated, api, operation, "field", media_type=media_type)
        for field in found:
            yield make("drop", field.label, field.ours, edit=partial(fields.drop, field), field=field)
            if "properties" not in field.schema:  # An object changes through its own fields.
                yield make("change", field.label, field.ours, edit=partial(fields.change, field), field=field)
        for one, other in fields.sibling_pairs(found):
            target = f"{one.label} and {other.name}"
            yield make("swap", target, one.ours, edit=partial(fields.swap, one, other), field=one)
        if media_type in (SSE, NDJSON):
            for kind in STREAM_FAULTS:
                yield Generated(api, operation, "stream", kind, media_type, ours, media_type)


def _of_parameters(api, operation):
    for parameter in operation.parameters:
        ours = bool(operation.definition.get(EXTENSION) or parameter.get(EXTENSION))
        yield Generated(api, operation, "parameter", "ignore", parameter["name"], ours)


def _of_access(api, operation):
    if operation.definition.get("security") == []:
        return
    checks = ["token", "scope", "tenant"]
    checks += ["role"] if operation.definition["x-replay-access"]["role"] != "viewer" else []
    checks += ["owner"] if operation.api == "threads" and operation.method == "GET" else []
    optional = [each["name"] for each in operation.parameters if not each.get("required")]
    for check in checks:
        for parameter in ("", *optional):
            target = f"with {parameter}" if parameter else ""
            yield Generated(api, operation, "access", f"skip the {check} check", target)


@cache
def catalogue():
    return [
        fault
        for api in APIS.values()
        for operation in operations_of(api)
        for generate in (_of_answers, _of_parameters, _of_access)
        for fault in generate(api.name, operation)
    ]
