"""`--contracts`: an ordinary OpenAPI document, and a team's changed copy of Replay's contracts."""

import json
import re
import shutil
from itertools import count
from urllib.parse import parse_qsl, urlsplit

import pytest

from replay_conformance.apis import shared
from replay_conformance.requirements import Api
from tests.conformance.mischief import changed, edits
from tests.conformance.suite import directly, failed, in_process, outcomes, through_proxy, troubles
from tests.support.mock_http import mock_http, reply
from tests.support.server import ROOT

BERTHS = """
openapi: 3.0.3
info: {title: Berths, version: "1"}
servers: [{url: "https://harbour.example/v2"}]
security: [{bearer: []}]
paths:
  /berths:
    get:
      operationId: listBerths
      parameters:
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 50}}
        - {name: token, in: query, schema: {type: string, enum: [north, south]}}
      responses:
        "200":
          description: Berths
          content:
            application/json: {schema: {type: array, items: {$ref: "#/components/schemas/Berth"}}}
        4XX: {description: Refused}
    post:
      operationId: addBerth
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [metres], properties: {metres: {type: integer, minimum: 1}}}
      responses:
        "201":
          description: Added
          content: {application/json: {schema: {$ref: "#/components/schemas/Berth"}}}
        4XX: {description: Refused}
  /berths/{berth-id}:
    parameters: [{name: berth-id, in: path, required: true, schema: {type: integer}}]
    get:
      operationId: getBerth
      responses:
        "200":
          description: A berth
          content: {application/json: {schema: {$ref: "#/components/schemas/Berth"}}}
        "401": {description: Refused}
    delete:
      operationId: deleteBerth
      responses: {"204": {description: Deleted}, 4XX: {description: Refused}}
components:
  securitySchemes: {bearer: {type: http, scheme: bearer}}
  schemas:
    Berth:
      type: object
      required: [id, metres]
      properties: {id: {type: integer}, metres: {type: integer}, vessel: {type: string, nullable: true}}
"""


class Harbour:
    """A server of that contract, with at most one flaw."""

    def __init__(self, flaw=""):
        self.flaw, self.methods, self._ids = flaw, set(), count(2)
        self.berths = {1: {"id": 1, "metres": 12, "vessel": None}}

    def __call__(self, request):
        self.methods.add(request.command)
        status, value = self._answer(request, urlsplit(request.path))
        reply(request, status, b"" if value is None else json.dumps(value).encode())

    def _answer(self, request, url):
        route = re.fullmatch(r"/v2/berths(?:/(\d+))?", url.path)
        if not route or (route[1] and self.flaw == "no route for one berth"):
            return 404, {"error": "no route"}
        is_open = self.flaw == "one read needs no token" and route[1] and request.command == "GET"
        if request.headers.get("Authorization") != "Bearer a-secret" and not is_open:
            return 403 if self.flaw == "an unlisted refusal" else 401, {}
        if route[1]:
            return self._one(request.command, int(route[1]))
        return (
            self._add(request.body)
            if request.command == "POST"
            else self._list(dict(parse_qsl(url.query, True)))
        )

    def _one(self, method, number):
        if number not in self.berths:
            return 404, {"error": "no berth"}
        if method == "DELETE":
            del self.berths[number]
            return 204, None
        return 200, self.berths[number] | ({"metres": "12"} if self.flaw == "a number is text" else {})

    def _list(self, query):
        most = {"a bound is not kept": 99, "a bound is refused": 49}.get(self.flaw, 50)
        if query.get("token") == "south" and self.flaw == "one value crashes it":
            return 500, {}
        is_valid = query.get("limit", "1") in map(str, range(1, most + 1))
        return (
            (200, list(self.berths.values()))
            if is_valid and query.get("token", "north") in ("north", "south")
            else (400, {})
        )

    def _add(self, body):
        try:
            metres = json.loads(body)["metres"]
        except (ValueError, LookupError, TypeError):
            metres = None
        if type(metres) is not int or metres < 1:
            if self.flaw != "any body is taken":
                return 400, {}
            metres = 1
        number = next(self._ids)
        self.berths[number] = {"id": number, "metres": metres}
        return 200 if self.flaw == "an unlisted success" else 201, self.berths[number]


@pytest.fixture
def berths(tmp_path):
    (tmp_path / "berths.yaml").write_text(BERTHS)
    return {"contracts": str(tmp_path), "token": "a-secret"}


def test_a_sound_server_conforms_and_keeps_its_own_data(berths):
    harbour = Harbour()
    before = dict(harbour.berths)
    with mock_http(harbour) as url:
        report = directly(url, allow_writes=True, **berths)
    assert (set(outcomes(report).values()), report.verdict, report.notes) == ({"passed"}, "conforms", [])
    assert harbour.berths == before


def test_with_no_write_it_only_reads_and_says_what_is_left(berths, tmp_path):
    harbour = Harbour()
    with mock_http(harbour) as url:
        result = in_process(tmp_path, url, "--contracts=berths.yaml", "--token=a-secret", "--examples=2")
        refused = in_process(tmp_path, url, "--contracts=berths.yaml", "--token=wrong")
    assert harbour.methods == {"GET"}
    assert (result.returncode, result.report["verdict"]) == (0, "no violation found")
    assert "Next: Give --allow-writes" in result.stdout
    assert (refused.returncode, "refuses the token" in refused.stdout) == (2, True)


@pytest.mark.parametrize(
    ("flaw", "requirement"),
    [
        ("no route for one berth", "OPERATIONS"),
        ("a bound is not kept", "BOUNDS"),
        ("a bound is refused", "BOUNDS"),
        ("one read needs no token", "ACCESS"),
        ("any body is taken", "FUZZ"),
        ("an unlisted success", "STATUS"),
        ("an unlisted refusal", "ERRORS"),
        ("a number is text", "CONTRACT"),
        ("one value crashes it", "NO-5XX"),
    ],
)
def test_each_flaw_breaks_its_own_requirement(berths, flaw, requirement):
    with mock_http(Harbour(flaw)) as url:
        report = directly(url, allow_writes=True, fuzz=requirement == "FUZZ", **berths)
    assert [each.requirement.id for each in report.results if each.violations] == [f"BERTHS-{requirement}"]


def test_a_document_that_cannot_be_used_is_refused_with_its_line(tmp_path):
    (tmp_path / "berths.yaml").write_text(
        BERTHS.replace('schemas/Berth"}}}\n        4XX', 'schemas/Dock"}}}\n        4XX')
    )
    result = in_process(tmp_path, "http://127.0.0.1:9", "--contracts=berths.yaml")
    assert result.returncode == 2
    assert re.search(r"berths.yaml:\d+: .*Dock", result.stderr)


def test_a_module_with_no_requirement_gets_those_of_its_contract():
    names = {each.id for each in shared.complete(Api("notes", "NO")).requirements}
    assert {"NO-OPERATIONS", "NO-BOUNDS", "NO-ACCESS", "NO-FUZZ", "NO-CONTRACT"} <= names


@pytest.mark.long
def test_a_check_that_reads_a_renamed_field_is_skipped_and_the_new_name_is_held(demo, tmp_path):
    for folder in ("openapi", "schemas"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    file = tmp_path / "openapi/sessions.yaml"
    file.write_text(file.read_text().replace("totalSteps", "stepCount"))

    def renamed(state):
        return {name.replace("totalSteps", "stepCount"): value for name, value in state.items()}

    settings = {"contracts": str(tmp_path), "apis": ["sessions"], "fuzz": False}
    report = through_proxy(demo, changed({"getSessionReplay": edits("", renamed)}), **settings)
    assert troubles(report) == []
    results = {result.requirement.id: result for result in report.results}
    for name in ("SE-HAS-MORE", "SE-INDEX", "SE-DEFAULTS"):
        reason = "the field `totalSteps` of getSessionReplay, which these contracts do not have"
        assert (results[name].outcome, results[name].details) == ("skipped", {"needs": reason})
    assert results["SE-PAIRING"].outcome == "passed"
    assert failed(through_proxy(demo, **settings)) == {"SE-CONTRACT"}
