"""OpenAPI documents that know nothing of Replay: they are served, or refused with a line and a cause."""

import importlib
import json
import select
import socket
import sys
from datetime import date
from typing import get_type_hints

import pytest
from openapi_spec_validator import validate
from typer.testing import CliRunner

from replay_contract_tools import ContractError, load, wire_source
from replay_contract_tools.cli import app

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore:Using `httpx`")

SHOP = """\
openapi: 3.0.3
info: {title: 'A "shop"', version: 2026-05-04}
paths:
  /pets/{pet-id}:
    parameters:
      - {name: pet-id, in: path, required: true, schema: {type: string}}
    put:
      parameters:
        - {name: pet-id, in: path, required: true, schema: {type: integer}}
        - {name: tag, in: query, schema: {type: array, items: {type: string}}}
        - {name: sizes, in: query, explode: false, schema: {type: array, items: {type: integer}}}
        - {name: since, in: query, schema: {type: string, format: date, default: 2026-01-01}}
        - {name: 2fa, in: cookie, schema: {type: string}}
      requestBody:
        content:
          application/json:
            schema: {type: array, items: {$ref: '#/components/schemas/pet_record'}}
      responses:
        202:
          description: Taken.
          content:
            application/json:
              schema: {type: object, properties: {seen: {type: string}}}
    head:
      operationId: import
      responses: {2XX: {description: It exists.}}
components:
  schemas:
    pet_record:
      type: object
      required: [name]
      properties:
        name: {type: string, x-other-tool: {$ref: nowhere.json}}
        tame: {type: string, enum: [yes, no], nullable: true}
        age: {type: number, minimum: 0, exclusiveMinimum: true}
        mother: {allOf: [{$ref: '#/components/schemas/pet_record'}], nullable: true}
        from: {$ref: 'parts/places.yaml#/Any'}
        toys: {type: array, items: {}, default: null}
"""
PLACES = "Any: {type: object, properties: {town: {$ref: '#/Town'}}}\nTown: {type: string}\n"


def write(folder, text=SHOP):
    (folder / "parts").mkdir()
    (folder / "parts/places.yaml").write_text(PLACES)
    (folder / "shop.yaml").write_text(text)
    return folder / "shop.yaml"


def test_3_0_is_bundled_as_valid_3_1(tmp_path):
    document = load(write(tmp_path).parent).document
    validate(json.loads(json.dumps(document).replace(', "default": null', "")))
    fields = document["components"]["schemas"]["PetRecord"]["properties"]
    assert fields["tame"] == {"type": ["string", "null"], "enum": ["yes", "no", None]}
    assert fields["age"] == {"type": "number", "exclusiveMinimum": 0}
    wire = {}
    exec(wire_source(document), wire)
    hints = get_type_hints(wire["PetRecord"], wire)
    assert (hints["mother"], hints["from"]) == (wire["PetRecord"] | None, wire["SchemaAny"])


def test_its_package_serves_it_on_stock_connexion(tmp_path, monkeypatch):
    from connexion import AsyncApp

    command = ["generate", str(write(tmp_path)), "-o", str(tmp_path), "--package", "shop_api"]
    assert CliRunner().invoke(app, [*command, "--check"]).exit_code == 1
    assert not (tmp_path / "shop_api").exists()
    assert CliRunner().invoke(app, command).exit_code == 0
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    calls = []

    class Shop(importlib.import_module("shop_api.stubs.shop").ShopStubs):
        async def put_pets_pet_id(self, call, *, body, **arguments):
            calls.append(arguments | {"names": [pet.name for pet in body]})
            return importlib.import_module("shop_api.responses").JsonResponse({"seen": call})

        async def import_(self, call, *, pet_id):
            return None

    async def authenticate(request):
        return "ada"

    server = AsyncApp(__name__)
    importlib.import_module("shop_api.adapter").mount(server, Shop(), authenticate=authenticate)
    client = server.test_client()
    answer = client.put("/pets/7?tag=a&tag=b&sizes=1,2", json=[{"name": "Rex"}], headers={"Cookie": "2fa=x"})
    assert (answer.status_code, answer.json()) == (202, {"seen": "ada"})
    given = {"pet_id": 7, "tag": ["a", "b"], "sizes": [1, 2], "since": date(2026, 1, 1), "_2fa": "x"}
    assert calls == [given | {"names": ["Rex"]}]
    assert client.head("/pets/7").status_code == 200
    for body in (b'[{"name": "Rex", "age": 0}]', b"\xd4", b"[" * 100_000):
        refusal = client.put("/pets/7", content=body, headers={"Content-Type": "application/json"})
        assert refusal.status_code == 400


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("openapi: 3.0.3", "swagger: '2.0'", "this is Swagger 2.0"),
        ("openapi: 3.0.3", "openapi: 3.2.0", "only 3.0 and 3.1"),
        ("age: {type: number", "age: {type: numbr", "not valid OpenAPI 3.0"),
        ("required: [name]", "requried: [name]", "not valid OpenAPI 3.0"),
        ("parts/places.yaml#/Any", "parts/places.yaml#/None", "has no 'None'"),
        ("parts/places.yaml#/Any", "parts.yaml", "there is no file parts.yaml"),
        ("parts/places.yaml#/Any", "http://127.0.0.1:9/a.yaml", "is not fetched"),
        ("parts/places.yaml#/Any", "#/components/schemas/pet_record/properties/from", "in a circle"),
        ("parts/places.yaml#/Any", "#place", "names an anchor"),
        ("name: since", "name: pet_id", "becomes the argument `pet_id` too"),
        ("operationId: import", "operationId: putPetsPetId", "is `put_pets_pet_id` too"),
        ("toys: {", "age: {", "`age` is given twice"),
        ("default: null", "default: !!binary aGk=", "JSON has no value such as"),
        ("default: null", "default: " + "[" * 300 + "]" * 300, "nests too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named_with_its_line(tmp_path, right, wrong, cause):
    file = write(tmp_path, SHOP.replace(right, wrong, 1))
    line = SHOP[: SHOP.index(right)].count("\n") + 1
    with pytest.raises(ContractError) as refusal:
        load(file)
    assert str(refusal.value).startswith(f"{file}:{line}: ")
    assert cause in str(refusal.value)


def test_aliases_cannot_stand_for_unbounded_work(tmp_path):
    levels = [f"x-{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    with pytest.raises(ContractError, match="too many values"):
        load(write(tmp_path, "\n".join([SHOP, "x-0: &a0 1", *levels])))


def test_the_address_of_a_dialect_is_not_fetched(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        dialect = f"$schema: 'http://127.0.0.1:{listener.getsockname()[1]}/'"
        load(write(tmp_path, SHOP.replace("3.0.3", "3.1.0").replace("age: {", f"age: {{{dialect}, ")))
        assert select.select([listener], [], [], 0)[0] == []
