"""Requests made from an operation's contract alone: one for each parameter, value and media type."""

import re
from collections.abc import Awaitable, Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from replay_conformance._contracts import in_use, operations, resolve
from replay_conformance.config import APIS
from replay_conformance.exchange import Exchange
from replay_conformance.probe import Probe
from replay_conformance.profiles import CORE, EXTENSION
from replay_conformance.requirements import Api, Ids
from replay_conformance.transport import SAFE_METHODS, Reading
from replay_conformance.verdicts import Lacks, Mismatch
from replay_contracts.documents import Json, Operation

# The APIs that have no recordings of their own are checked along with one that has.
ALONG_WITH = {"ledger": "workflows", "system": "workflows", "storage": "runs"}
ARGUMENTS: dict[str, Callable[[Probe], Awaitable[Ids]]] = {}
"""For a read whose required arguments the contract does not tell, what gets valid ones."""
VALUES: dict[str, Callable[[Probe], Awaitable[Any]]] = {}
"""For an optional parameter whose values no JSON answer shows, what gets one."""
TOGETHER: dict[str, Ids] = {}
"""For a read, parameters that are valid only together."""
MAX_ENUM_VALUES = 6
MAX_ITEMS_SEARCHED = 200
TIMES = {"date-time": ["2000-01-01T00:00:00Z", "2100-01-01T00:00:00Z"], "date": ["2100-01-01"]}


@dataclass
class Case:
    operation: Operation
    arguments: Ids
    headers: dict[str, str] = field(default_factory=dict)
    varies: str = ""
    """The parameter that this case is about."""

    @property
    def label(self) -> str:
        return f"{self.operation.id} with {self.varies}" if self.varies else self.operation.id

    def plus(self, parameter: Json, value: Any) -> "Case":
        name = parameter["name"]
        if parameter["in"] == "header":
            return Case(self.operation, self.arguments, self.headers | {name: str(value)}, name)
        return Case(self.operation, self.arguments | {name: value}, self.headers, name)

    async def send(
        self, probe: Probe, token: str | None = None, headers: dict[str, str] | None = None
    ) -> Exchange:
        has_body = "requestBody" in self.operation.definition
        return await probe.call(
            self.operation.id,
            token=token,
            headers=self.headers | (headers or {}),
            body={} if has_body else None,
            reading=Reading(status_only=True),
            valid=False,
            **self.arguments,
        )


def operations_of(api: Api) -> list[Operation]:
    def home(each: Operation) -> str:
        is_apart = each.api in APIS or not in_use().is_replays(each.api)
        return each.api if is_apart else ALONG_WITH.get(each.api, "workflows")

    return [each for each in operations() if home(each) == api.name]


def chosen(probe: Probe, found: Iterable[Operation]) -> list[Operation]:
    """Those that the configuration keeps to. Leaving any out makes the check a partial one."""
    found = list(found)
    kept = [each for each in found if each.id in (probe.config.operations or [each.id])]
    probe.wants(kept == found, "a configuration without `operations`")
    return kept


def path_names(wanted: Operation) -> list[str]:
    return re.findall(r"\{(\w+)\}", wanted.path)


def parameters_of(probe: Probe, wanted: Operation) -> list[Json]:
    """Those of the profile, outside the path, each with its schema resolved."""
    found = []
    for parameter in wanted.parameters:
        if parameter["in"] != "path" and (probe.config.full or not parameter.get(EXTENSION)):
            stated = parameter if probe.config.full else parameter | parameter.get(CORE, {})
            schema = resolve(stated.get("schema", {}))
            found.append(stated | {"schema": resolve(schema.get("items", schema))})
    return found


def valid_values(schema: Json) -> list[Any]:
    """Every member of an enum, each bound, and the default."""
    if schema.get("type") == "boolean":
        return [True, False]
    stated = [schema[keyword] for keyword in ("default", "minimum", "maximum") if keyword in schema]
    values = [*stated, *schema.get("enum", ()), *TIMES.get(schema.get("format", ""), ())]
    return list(dict.fromkeys(value for value in values if isinstance(value, str | int | float)))


def invalid_values(schema: Json) -> list[Any]:
    beyond = [schema[bound] + step for bound, step in (("minimum", -1), ("maximum", 1)) if bound in schema]
    beyond += [schema[bound] for bound in ("exclusiveMinimum", "exclusiveMaximum") if bound in schema]
    is_typed = schema.get("type") in ("integer", "number", "boolean") or schema.get("format") in TIMES
    nearly = ["5abc", "1.5"] if schema.get("type") == "integer" else []
    return beyond + nearly + (["nonsense"] if is_typed or "enum" in schema else [])


def objects_in(value: Any) -> Iterator[Json]:
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for child in value.values() if isinstance(value, dict) else value:
            yield from objects_in(child)


def json_of(answer: Exchange) -> Any:
    with suppress(Mismatch):
        return answer.json if answer.ok and answer.media_type.endswith(("/json", "+json")) else None
    return None


async def plain_case(api: Api, probe: Probe, wanted: Operation) -> Case:
    """A read of the subject; or a write that names nothing that exists, and so can do no harm."""
    if wanted.method not in SAFE_METHODS:
        ids = dict.fromkeys(path_names(wanted), probe.unused_id())
        return Case(wanted, ids | ({"api": api.name} if "api" in ids else {}))
    name = api.name_in(probe.ids)
    least = {each["name"]: resolve(each.get("schema", {})).get("minimum", name) for each in wanted.parameters}
    known = least | {"api": api.name, **probe.ids}
    arguments = {key: known[key] for key in path_names(wanted)}
    for parameter in parameters_of(probe, wanted):
        if parameter.get("required") and parameter["in"] == "query":
            arguments[parameter["name"]] = next(iter(valid_values(parameter["schema"])), name)
    if wanted.id in ARGUMENTS:
        with suppress(Lacks):
            arguments |= await ARGUMENTS[wanted.id](probe)
    return Case(wanted, arguments, {"Accept": next(iter(_media_types(wanted)), "*/*")})


async def vary(api: Api, probe: Probe, plain: Case) -> list[Case]:
    """The plain case; then with each value of each parameter; then with all of them at once."""
    found, together = [plain], plain
    for parameter in parameters_of(probe, plain.operation):
        if parameter["name"] in plain.arguments:
            continue
        values = await _values(api, probe, plain, parameter)
        found += [plain.plus(parameter, value) for value in values]
        if values and parameter["in"] == "query":
            together = together.plus(parameter, values[0])
    if len(together.arguments) > len(plain.arguments) + 1:
        together.varies = "every parameter"
        found.append(together)
    if group := TOGETHER.get(plain.operation.id):
        found.append(Case(plain.operation, plain.arguments | group, plain.headers, ", ".join(group)))
    if "x-replay-ticket" in plain.operation.definition and probe.config.full:
        found.append(plain.plus({"name": "ticket", "in": "query"}, "forged"))
    accept = {"name": "Accept", "in": "header"}
    return found + [plain.plus(accept, media) for media in _media_types(plain.operation)[1:]]


async def _values(api: Api, probe: Probe, plain: Case, parameter: Json) -> list[Any]:
    name = parameter["name"]
    if name == "X-Tenant-Id":
        return list(filter(None, [probe.config.tenant()]))
    if name == "X-Tenant-Role":
        return ["viewer", "owner"]
    if name == "cursor":
        return await _cursor(probe, plain)
    if values := valid_values(parameter["schema"]):
        return values[:MAX_ENUM_VALUES]
    if plain.operation.method not in SAFE_METHODS or name in probe.ids:
        return [api.name_in(probe.ids)]
    if name in VALUES:
        with suppress(Lacks):
            return [await VALUES[name](probe)]
    return [await _value_in_use(probe, plain, name) or api.name_in(probe.ids)]


async def _value_in_use(probe: Probe, plain: Case, name: str) -> Any:
    """A filter shows something only with a value that the data has, here or in a list that is beside it."""
    above = plain.operation.path.rpartition("/")[0]
    lists = [each for each in operations() if (each.method, each.path) == ("GET", above) and "{" not in above]
    searched = [plain, *(Case(each, {}, plain.headers) for each in lists)]
    rows = in_use().operations.get("listRecordings")
    if rows and any(each["name"] == name and each in rows.parameters for each in plain.operation.parameters):
        searched.insert(0, Case(rows, {}, plain.headers))  # It filters the rows of that list.
    for case in searched:
        for parameter in parameters_of(probe, case.operation):
            if parameter["name"] == "limit" and "maximum" in parameter["schema"]:
                case = case.plus(parameter, min(parameter["schema"]["maximum"], MAX_ITEMS_SEARCHED))
        for found in objects_in(json_of(await case.send(probe))):
            for key in (name, f"{name}s", f"{name}_id"):
                value = found.get(key)
                value = value[0] if isinstance(value, list) and value else value
                if value and isinstance(value, str):
                    return value
    return None


async def _cursor(probe: Probe, plain: Case) -> list[str]:
    """A real one. A stream takes that of the pages beside it."""
    pages = plain.operation
    if "application/json" not in _media_types(pages):
        beside = pages.path.rpartition("/")[0]
        pages = next((each for each in operations() if each.path == f"{beside}/events"), pages)
    page = json_of(await Case(pages, plain.arguments | {"limit": 1}, {"Accept": "*/*"}).send(probe))
    cursor = page.get("next_cursor") if isinstance(page, dict) else None
    return [cursor or "no-such-cursor"]


def _media_types(wanted: Operation) -> list[str]:
    answers = wanted.definition["responses"].items()
    successes = [resolve(answer) for status, answer in answers if status.startswith("2")]
    return list(dict.fromkeys(media for answer in successes for media in answer.get("content", ())))
