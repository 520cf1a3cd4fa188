"""What stands beside a `$ref` in a parameter's schema would be lost, so the generator refuses it."""

import pytest

from replay_contract_tools._checks import check_syntax
from replay_contract_tools._sources import ContractError, load
from replay_contracts._downgrade import downgrade

CONTRACT = """\
openapi: 3.1.0
info: {title: Tides, version: '1'}
paths:
  /tides:
    parameters: [ON_PATH]
    get:
      parameters: [ON_OPERATION]
      responses:
        '200':
          description: The days.
          content: {application/json: {schema: {$ref: '#/components/schemas/Days', description: Fine.}}}
components:
  parameters: {Days: SHARED}
  schemas:
    Days: {type: integer}
"""
DAYS = "$ref: '#/components/schemas/Days'"
RIGHT = f"{{name: days, in: query, description: How many., schema: {{{DAYS}}}}}"
LINES = {"ON_PATH": 5, "ON_OPERATION": 7, "SHARED": 13}


def write(root, **parameters):
    text = CONTRACT
    for place in LINES:
        text = text.replace(place, parameters.get(place, RIGHT))
    file = root / "openapi" / "tides.yaml"
    file.parent.mkdir()
    file.write_text(text)
    return file


@pytest.mark.parametrize("place", LINES)
@pytest.mark.parametrize(
    ("schema", "keyword"),
    [
        (f"{DAYS}, description: How many.", "description"),
        (f"default: 3, {DAYS}", "default"),
        (f"type: array, items: {{{DAYS}, maximum: 9}}", "maximum"),
    ],
)
def test_a_keyword_beside_the_reference_is_named_with_its_line(tmp_path, place, schema, keyword):
    file = write(tmp_path, **{place: f"{{name: days, in: query, schema: {{{schema}}}}}"})
    with pytest.raises(ContractError) as refusal:
        check_syntax(tmp_path)
    assert str(refusal.value).startswith(f"{file}:{LINES[place]}: ")
    assert f"`{keyword}` beside `$ref`" in str(refusal.value)


def test_a_description_on_the_parameter_leaves_its_type_in_3_0(tmp_path):
    file = write(tmp_path)
    check_syntax(tmp_path)
    [parameter] = downgrade(load(file))["paths"]["/tides"]["get"]["parameters"]
    assert parameter["schema"] == {"$ref": "#/components/schemas/Days"}
    assert parameter["description"] == "How many."
