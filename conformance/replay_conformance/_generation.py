"""Schemathesis generates requests and judges answers. The suite sends them, so that its limits hold."""

import tempfile
import warnings
from contextlib import suppress
from typing import Any

import hypothesis
import hypothesis.configuration
import requests
import schemathesis
from schemathesis import checks
from schemathesis.core.failures import FailureGroup

from replay_conformance._contracts import resolve
from replay_conformance.exchange import Exchange
from replay_conformance.probe import Probe
from replay_conformance.verdicts import Mismatch, show
from replay_contracts.documents import Json, Operation


def can_be_invalid(document: Json) -> bool:
    """Schemathesis takes seconds to find out that any text is a valid string."""
    [item] = document["paths"].values()
    [definition] = item.values()
    keywords = [resolve(parameter.get("schema", {})) for parameter in definition["parameters"]]
    said = {"type", "description", "examples", "title"}
    is_plain = [each.get("type") == "string" and each.keys() <= said for each in keywords]
    return "requestBody" in definition or not all(is_plain)


def generate(document: Json, method: str, count: int, seed: int, *, valid: bool) -> list[Any]:
    """Cases of the document's one operation. The first is the simplest."""
    generation = {"generation": {"allow-extra-parameters": False, "with-security-parameters": False}}
    schema = schemathesis.openapi.from_dict(document, config=schemathesis.Config.from_dict(generation))
    target = schema[next(iter(schema))][method]
    mode = schemathesis.GenerationMode.POSITIVE if valid else schemathesis.GenerationMode.NEGATIVE
    cases: list[Any] = []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # Else it leaves a cache where the user stands.
        hypothesis.configuration.set_hypothesis_home_dir(folder)

        @hypothesis.seed(seed)
        @hypothesis.settings(
            max_examples=count,
            database=None,
            deadline=None,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(target.as_strategy(mode))
        def collect(case: Any) -> None:
            cases.append(case)

        try:
            # An operation with no input has no invalid request.
            with suppress(hypothesis.errors.Unsatisfiable, schemathesis.core.control.SkipTest):
                collect()
        finally:
            hypothesis.configuration.set_hypothesis_home_dir(None)
    return cases


def as_exchange(probe: Probe, wanted: Operation, case: Any, token: str | None = None) -> Exchange | None:
    """None if no HTTP client could send it."""
    try:
        arguments = case.as_transport_kwargs(base_url=probe.base_url)
        request = requests.Request(**{k: v for k, v in arguments.items() if k != "verify"}).prepare()
    except (requests.RequestException, ValueError):
        return None
    given = probe.headers(token)
    own = {"user-agent", "content-length", "x-schemathesis-testcaseid", *map(str.lower, given)}
    headers = {name: str(value) for name, value in request.headers.items() if name.lower() not in own}
    if not all(each.isascii() and each.isprintable() and each == each.strip() for each in headers.values()):
        return None
    body: Any = request.body.encode() if isinstance(request.body, str) else request.body
    return Exchange(wanted.method, str(request.url), headers | given, body, operation=wanted.id)


def failures(case: Any, exchange: Exchange, names: tuple[str, ...]) -> list[Mismatch]:
    """What these checks of Schemathesis find in the answer."""
    request = requests.Request(exchange.method, exchange.url, exchange.sent_headers).prepare()
    request.body = exchange.sent_body
    headers = {name: [value] for name, value in exchange.headers.items()}
    response = schemathesis.Response(exchange.status, headers, exchange.body, request, 0, True)
    try:
        case.validate_response(response, checks=[getattr(checks, name) for name in names])
    except FailureGroup as group:
        return [_mismatch(failure, exchange) for failure in group.exceptions]
    return []


def _mismatch(failure: Any, exchange: Exchange) -> Mismatch:
    said = getattr(failure, "validation_message", failure.message)
    place = "".join(f"/{step}" for step in getattr(failure, "instance_path", ()))
    seen = f"{place} {show(said.encode(errors='replace'))}, in {exchange.summary}".lstrip()
    rule = "/".join(map(str, getattr(failure, "schema_path", ())))
    return Mismatch(failure.title, "an answer within the contract", seen, rule)
