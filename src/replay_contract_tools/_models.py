"""Generates the pydantic models with datamodel-code-generator."""

import hashlib
import json
import subprocess
import sys
import tempfile
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from replay_contract_tools._document import ContractError, Json

OPTIONS = """
    --input-file-type openapi --output-model-type pydantic_v2.BaseModel --target-python-version 3.11
    --base-class replay_contracts.base.Model --ignore-pyproject --disable-timestamp --no-formatters
    --use-annotated --use-union-operator --use-standard-collections --use-type-alias --strict-nullable
    --enum-field-as-literal all --use-schema-description --use-default-kwarg
    --type-mappings string+date-time=string string+date=string string+uuid=string
""".split()  # noqa: SIM905


def render_models(document: Json, memo: Path) -> str:
    """This is most of the generator's time, so `memo` keeps the result until a schema changes."""
    schemas = {"schemas": document["components"].get("schemas", {})}
    source = json.dumps({"openapi": document["openapi"], "paths": {}, "components": schemas})
    inputs = json.dumps([source, OPTIONS, version("datamodel-code-generator")])
    key = hashlib.sha256(inputs.encode()).hexdigest()
    with suppress(OSError, ValueError, KeyError):
        return str(json.loads(memo.read_bytes())[key])
    models = _generated(source)
    with suppress(OSError):
        memo.parent.mkdir(exist_ok=True)
        memo.write_text(json.dumps({key: models}), encoding="utf-8")
    return models


def _generated(document: str) -> str:
    """Times stay strings, so that a model gives back the spelling it was given."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "replay.json")
        source.write_text(document, encoding="utf-8")
        command = [sys.executable, "-P", "-m", "datamodel_code_generator", "--input", str(source), *OPTIONS]
        result = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if result.returncode:
        raise ContractError(f"datamodel-code-generator failed:\n{result.stderr}")
    return result.stdout[result.stdout.index("from __future__") :]
