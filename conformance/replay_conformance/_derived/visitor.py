"""Makes valid requests to an API that the suite knows only by its contract.

A read may name what a list showed. A write names only what this run made, or what does not exist.
"""

import asyncio
import re
import secrets
import uuid
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote, unquote, urlencode

from schemathesis.core.errors import SchemathesisError

from replay_conformance import _generation
from replay_conformance._contracts import in_use, operations, resolve
from replay_conformance.cases import json_of, objects_in, valid_values
from replay_conformance.credentials import has_header_credential
from replay_conformance.exchange import Exchange
from replay_conformance.probe import Probe
from replay_conformance.transport import SAFE_METHODS, Reading
from replay_conformance.verdicts import Lacks, needs, show
from replay_contracts.base import ACCESS_HEADERS
from replay_contracts.documents import Json, Operation

STREAM = Reading(until=lambda messages: len(messages) >= 100, quiet=1)
PLACEHOLDER = re.compile(r"\{([^}]+)\}")


@dataclass
class Sent:
    operation: Operation
    case: Any
    exchange: Exchange


@dataclass
class Arguments:
    """What every request to one operation holds, so that nothing is generated in its place."""

    path: dict[str, Any] = field(default_factory=dict)
    query: dict[str, Any] = field(default_factory=dict)
    are_real: bool = True
    """Whether all that the path names is known to exist."""


def spelled(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _example(described: Json) -> Any:
    schema = resolve(described.get("schema", {}))
    return described.get("example", next(iter(schema.get("examples") or ()), None))


def _at(method: str, path: str) -> Operation | None:
    """Paths that differ only in the names of their parameters are the same."""
    form = PLACEHOLDER.sub("{}", path).rstrip("/")
    alike = [each for each in operations() if PLACEHOLDER.sub("{}", each.path).rstrip("/") == form]
    return next((each for each in alike if each.method == method), None)


def _id_in(answer: Exchange, name: str) -> Any:
    found = list(objects_in(json_of(answer)))
    for key in (name, "id"):
        for each in found:
            if isinstance(each.get(key), str | int):
                return each[key]
    return unquote(answer.headers.get("location", "").rstrip("/").rpartition("/")[2]) or None


class Visitor:
    def __init__(self, probe: Probe) -> None:
        self.probe = probe
        self.sent: list[Sent] = []
        self.missing: set[str] = set()
        """The operations that the server does not have."""
        self._arguments: dict[str, Arguments] = {}
        self._simplest: dict[str, Any] = {}
        self._plain: dict[str, Exchange] = {}

    @classmethod
    def of(cls, probe: Probe) -> "Visitor":
        visitor: Visitor = probe.data.kept.setdefault(cls, cls(probe))
        return visitor

    async def arguments(self, wanted: Operation) -> Arguments:
        if wanted.id not in self._arguments:
            self._check_that_it_may_send(wanted)
            found, given = Arguments(), self.probe.config.of(self.probe.api).arguments
            by_name = {each["name"]: each for each in wanted.parameters if each["in"] == "path"}
            for name in PLACEHOLDER.findall(wanted.path):
                known = await self._known(wanted, name)
                found.are_real &= known is not None
                found.path[name] = self._made_up(wanted, by_name[name]) if known is None else known
            for each in wanted.parameters:
                if each["in"] == "query" and each.get("required"):
                    value = given.get(each["name"], _example(each))
                    if isinstance(value, str | int | float):
                        found.query[each["name"]] = value
            self._arguments[wanted.id] = found
        return self._arguments[wanted.id]

    def _check_that_it_may_send(self, wanted: Operation) -> None:
        config = self.probe.config
        needs(wanted.method in SAFE_METHODS or config.allow_writes, "--allow-writes")
        if wanted.method not in (*SAFE_METHODS, "POST") and not PLACEHOLDER.search(wanted.path):
            need = f"`may_send` under [{wanted.api}] in --config, for {wanted.id}, which may change any data"
            needs(wanted.id in config.of(wanted.api).may_send, need)

    async def _known(self, wanted: Operation, name: str) -> Any:
        """A value of a path's parameter that names something which exists, or None."""
        collection, _, rest = wanted.path.partition(f"{{{name}}}")
        is_read = wanted.method in SAFE_METHODS
        given = self.probe.config.of(self.probe.api).arguments
        is_parent = "{" in rest or (wanted.method == "POST" and rest.strip("/"))
        if name in given and (is_read or is_parent):
            return given[name]
        sources = [_at("POST", collection), _at("GET", collection) if is_read else None]
        for source in filter(None, sources):
            with suppress(Lacks):
                # What a DELETE destroys must be no other operation's.
                is_doomed = wanted.method == "DELETE" and not is_parent
                answer = await (self.send(source) if is_doomed else self.plain(source))
                if answer.ok and (value := _id_in(answer, name)) is not None:
                    return value
        return None

    def _made_up(self, wanted: Operation, parameter: Json) -> Any:
        schema = resolve(parameter.get("schema", {}))
        if wanted.method in SAFE_METHODS:
            for value in (_example(parameter), *valid_values(schema)):
                if isinstance(value, str | int | float):
                    return value
        if schema.get("type") in ("integer", "number"):
            return 2**30 + secrets.randbelow(2**30)
        return str(uuid.uuid4()) if schema.get("format") == "uuid" else self.probe.unused_id()

    async def cases(self, wanted: Operation, count: int, *, valid: bool, bare: bool = False) -> list[Any]:
        """Generated requests. A bare one has no optional parameter."""
        fixed = await self.arguments(wanted)
        definition = {key: value for key, value in wanted.definition.items() if key != "servers"}
        definition["security"] = []
        definition["parameters"] = [
            each
            for each in wanted.parameters
            if each["in"] != "path"
            and each["name"] not in (*fixed.query, *ACCESS_HEADERS)
            and (each.get("required") or not bare)
        ]
        if bare and "requestBody" in definition:
            definition["requestBody"] = _as_its_example(resolve(definition["requestBody"]))
        path = PLACEHOLDER.sub(lambda found: quote(spelled(fixed.path[found[1]]), ""), wanted.path)
        paths = {path: {wanted.method.lower(): deepcopy(definition)}}
        document = in_use().document | {"paths": paths, "servers": [{"url": "/"}]}
        if not valid and not _generation.can_be_invalid(document):
            return []
        seed = self.probe.config.seed
        try:
            return await asyncio.to_thread(
                _generation.generate, document, wanted.method, count, seed, valid=valid
            )
        except SchemathesisError as error:
            raise Lacks(f"a contract of {wanted.id} that Schemathesis can use: {show(str(error))}") from None

    async def send(
        self,
        wanted: Operation,
        case: Any = None,
        *,
        query: dict[str, Any] | None = None,
        token: str | None = None,
    ) -> Exchange:
        """By default the simplest request. In `query`, None leaves a parameter out."""
        if case is None and wanted.id not in self._simplest:
            self._simplest[wanted.id] = next(iter(await self.cases(wanted, 1, valid=True, bare=True)), None)
        case = self._simplest[wanted.id] if case is None else case
        try:
            exchange = None if case is None else _generation.as_exchange(self.probe, wanted, case, token)
        except SchemathesisError:  # It cannot write this media type.
            exchange = None
        if exchange is None:
            raise Lacks(f"a request to {wanted.id} that the suite can write")
        values = (await self.arguments(wanted)).query | (query or {})
        exchange.url = _with_query(exchange.url, values)
        exchange.with_certificate = token != "" or has_header_credential(self.probe.config, self.probe.api)
        await self.probe.send(exchange, STREAM)
        exchange.status_was_expected = exchange.status == 501  # A missing operation is another failure.
        self.sent.append(Sent(wanted, case, exchange))
        if exchange.ok and wanted.method in ("POST", "PUT"):
            self._undo_later(wanted, exchange)
        return exchange

    async def plain(self, wanted: Operation) -> Exchange:
        """The answer to the simplest request, which is sent once."""
        if wanted.id not in self._plain:
            self._plain[wanted.id] = await self.send(wanted)
        self.probe.last = self._plain[wanted.id]
        return self.probe.last

    def _undo_later(self, wanted: Operation, made: Exchange) -> None:
        """What a PUT or a POST made is deleted at the end, if the contract has a way."""
        url, deletion = made.url.partition("?")[0].rstrip("/"), None
        if wanted.method == "PUT" and wanted.path.endswith("}"):
            deletion = _at("DELETE", wanted.path)
        elif wanted.method == "POST" and (of_item := _at("DELETE", wanted.path.rstrip("/") + "/{id}")):
            name = _id_in(made, PLACEHOLDER.findall(of_item.path)[-1])
            if name is not None:
                url, deletion = f"{url}/{quote(spelled(name), '')}", of_item
        if deletion:
            undoing = Exchange("DELETE", url, self.probe.headers(), operation=deletion.id)
            self.probe.undo.append(lambda: self.probe.send(undoing))
        else:
            self.probe.note(f"{self.probe.api}: what {wanted.id} did is left; the suite cannot undo it.")


def _as_its_example(body: Json) -> Json:
    """A required body, and in JSON if it may be. An example is likelier to be taken than the least value."""
    content = body.get("content", {})
    if media := content.get("application/json"):
        example = _example(media)
        content = {"application/json": media if example is None else {"schema": {"const": example}}}
    return {"required": True, "content": content}


def _with_query(url: str, values: dict[str, Any]) -> str:
    base, _, query = url.partition("?")
    pairs = [pair for pair in query.split("&") if pair and unquote(pair.partition("=")[0]) not in values]
    given = {name: spelled(value) for name, value in values.items() if value is not None}
    query = "&".join(filter(None, [*pairs, urlencode(given, quote_via=quote)]))
    return f"{base}?{query}" if query else base
