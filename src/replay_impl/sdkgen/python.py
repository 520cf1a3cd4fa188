"""The Python SDK: openapi-python-client's package, the types derived from it, and the helpers."""

import json
import shutil
import tempfile
from pathlib import Path

from replay_contract_tools import wire_source
from replay_contracts.documents import document
from replay_impl.sdkgen import (
    _python_client,
    python_contract,
    python_helpers,
    python_models,
    python_operations,
)
from replay_impl.sdkgen.python_tools import run_tool
from replay_impl.sdkgen.sources import Json, is_replays

INSTALL = "pip install"
PACKAGE = "replay_client"
CONFIG = {
    "literal_enums": True,
    "content_type_overrides": dict.fromkeys(python_contract.BINARY, "application/octet-stream"),
    "post_hooks": [],
}
# The stock template raises on a value that it does not list.
OPEN_ENUM = """\
{% set name, snake = enum.class_info.name, enum.get_class_name_snake_case() %}
{% set listed = "%r" | format(enum.values | list | sort) %}
from typing import Literal, cast

{{ name }} = Literal{{ listed }}

{{ snake | upper }}_VALUES: set[{{ name }}] = {{ "{" + listed[1:-1] + "}" }}


def check_{{ snake }}(value: {{ enum.get_instance_type_string() | as_unembedded_code }}) -> {{ name }}:
    \"""A value that a newer server has added is passed on.\"""
    return cast({{ name }}, value)
"""
# Its repr would print the token, also from the headers once a request has been sent.
_SECRET_FIELD = r"^(    (?:_headers|_cookies|_httpx_args): .* = field\()"


def generate(package: Path, contract: Json, name: str = PACKAGE, whole: Json | None = None) -> list[str]:
    """`contract` was cut from `whole`, or else from the bundled document. Returns remarks."""
    target = (package / PACKAGE).rename(package / name)
    ours = is_replays(contract)
    with tempfile.TemporaryDirectory() as folder:
        adapted = python_contract.adapted(contract) if ours else python_contract._models_only(contract)
        generated = _run_generator(adapted, Path(folder), strict=ours)
        shutil.copytree(target, generated, dirs_exist_ok=True)  # models/unknown.py replaces a generated file.
        shutil.copytree(generated, target, dirs_exist_ok=True)
    if ours:
        python_models.write_events(target, contract)
        python_models.keep_numbered_names(target)
        python_operations.amend(target, contract)
        python_operations.write_options(target, contract)
        _hide_secrets(target / "client.py")
    else:
        shutil.rmtree(target / "api")
        for unused in ("client.py", "errors.py"):
            (target / unused).unlink()
    python_helpers.write(target, contract)
    _write_wire(target, whole or document())
    remarks = _python_client.write(target, contract)
    python_models._load_on_use(target)
    (target / "py.typed").touch()
    project = package / "pyproject.toml"
    project.write_text(project.read_text().replace("replay-client", name.replace("_", "-")))
    for command in ("check --fix-only --select F401,I,UP --target-version py311", "format --line-length 110"):
        run_tool("ruff", [*command.split(), "--isolated", "--no-cache", name], package)
    return remarks


def _run_generator(contract: Json, folder: Path, strict: bool) -> Path:
    """Unless it is `strict`, a schema that the generator cannot read gets no model."""
    (folder / "contract.json").write_text(json.dumps(contract))
    (folder / "config.json").write_text(json.dumps(CONFIG))
    (folder / "templates").mkdir()
    (folder / "templates" / "literal_enum.py.jinja").write_text(OPEN_ENUM)
    inputs = "--path contract.json --config config.json --custom-template-path templates"
    outputs = "--meta none --output-path out" + (" --fail-on-warning" if strict else "")
    run_tool("openapi_python_client", ["generate", *inputs.split(), *outputs.split()], folder)
    return folder / "out"


def _hide_secrets(client: Path) -> None:
    source = python_operations._replaced(client.read_text(encoding="utf-8"), _SECRET_FIELD, r"\1repr=False, ")
    source = python_operations._replaced(source, r"^    token: str$", r"\g<0> = field(repr=False)")
    client.write_text(source, encoding="utf-8")


def _write_wire(target: Path, whole: Json) -> None:
    """The server's TypedDicts, in which a time may also be a `datetime`."""
    source = wire_source(whole)
    source = source.replace("from typing import", "from datetime import datetime\nfrom typing import", 1)
    source = source.replace("DateTime: TypeAlias = str", "DateTime: TypeAlias = str | datetime", 1)
    (target / "wire.py").write_text(source, encoding="utf-8")
