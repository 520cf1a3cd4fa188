"""Writes the package of types, stubs and documents that contracts give."""

import hashlib
import json
import keyword
import re
import subprocess
import sys
import tempfile
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from replay_contract_tools._document import ContractError, Contracts, Json
from replay_contract_tools._names import render_names, render_upgrades
from replay_contract_tools._stubs import render_stubs
from replay_contract_tools._typescript import render_declarations
from replay_contract_tools._wire import wire_modules, wire_source

OWN_PACKAGE = "replay_contracts"
TEMPLATES = Path(__file__).with_name("_templates")
HEADER = "Written by `replay contracts generate`. Do not edit.\n"
MODEL_OPTIONS = """
    --input-file-type openapi --output-model-type pydantic_v2.BaseModel --target-python-version 3.11
    --base-class replay_contracts.base.Model --ignore-pyproject --disable-timestamp --no-formatters
    --use-annotated --use-union-operator --use-standard-collections --use-type-alias --strict-nullable
    --enum-field-as-literal all --use-schema-description --use-default-kwarg
    --type-mappings string+date-time=string string+date=string string+uuid=string
""".split()  # noqa: SIM905


def changes(contracts: Contracts, out: Path, package: str) -> dict[Path, bytes | None]:
    """The files of the package that differ from what the contracts give, with None for one to remove."""
    if not package.isidentifier() or keyword.iskeyword(package):
        raise ContractError(f"`{package}` cannot be the name of a Python package")
    folder = out / package
    files = [file for file in folder.rglob("*") if file.is_file()]
    present = {
        file: file.read_bytes() for file in files if "__pycache__" not in file.relative_to(folder).parts
    }
    generated = {
        file for file, text in present.items() if re.match(rb"(#|//) Written by .* Do not edit", text)
    }
    if present and not generated:
        raise ContractError(f"{folder} holds files that were not generated; choose another folder or package")
    generated.update(folder.glob("openapi/*.json"))
    wanted = {folder / name: text.encode() for name, text in _render(contracts, folder).items()}
    differing = [file for file in wanted.keys() | generated if wanted.get(file) != present.get(file)]
    return {file: wanted.get(file) for file in sorted(differing)}


def apply(changed: dict[Path, bytes | None]) -> None:
    for file, content in changed.items():
        if content is None:
            file.unlink()
        else:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)


def _render(contracts: Contracts, folder: Path) -> dict[str, str]:
    """Every file of the package, by its relative path."""
    merged = contracts.document
    modules = {file.name: file.read_text(encoding="utf-8") for file in TEMPLATES.glob("*.py")}
    if folder.name != OWN_PACKAGE:
        del modules["extras.py"]
    modules |= {
        "__init__.py": '"""Models, route stubs and OpenAPI documents of the contracts."""\n',
        "stubs/__init__.py": '"""One abstract handler class for each API."""\n',
        "models.py": _render_models(merged, folder / "__pycache__" / "models.json"),
        "names.py": render_names(merged),
        "upgrades.py": render_upgrades(contracts),
        **wire_modules(merged, contracts.homes),
        **{f"{api}_wire.py": wire_source(document) for api, document in contracts.standalone.items()},
        **{f"stubs/{api}.py": render_stubs(api, document) for api, document in contracts.apis.items()},
    }
    modules = {name: source.replace(OWN_PACKAGE, folder.name) for name, source in modules.items()}
    files = {name: f"# {HEADER}{source}" for name, source in _tidy(modules, folder.name).items()}
    outlines = {api: _outline(document) for api, document in contracts.apis.items()}
    for name, document in {"replay": merged, "outlines": outlines, **contracts.standalone}.items():
        files[f"openapi/{name}.json"] = json.dumps(document, indent=1) + "\n"
    return files | {"wire.d.ts": f"// {HEADER}{render_declarations(merged)}", "py.typed": ""}


def _outline(document: Json) -> Json:
    """An API's document with only the names of its paths and components. The merged one has the rest."""
    components = {section: list(entries) for section, entries in document["components"].items()}
    return document | {"paths": list(document["paths"]), "components": components}


def _tidy(modules: dict[str, str], package: str) -> dict[str, str]:
    """Drops unused imports, and formats."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary, package)
        for name, source in modules.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(source, encoding="utf-8")
        for command in (["check", "--select", "F401,I", "--fix"], ["format", "--line-length", "110"]):
            ruff = [sys.executable, "-P", "-m", "ruff", *command]
            ruff += ["--isolated", "--no-cache", "--quiet", package]
            result = subprocess.run(ruff, cwd=temporary, capture_output=True, encoding="utf-8", check=False)
            if result.returncode:
                output = (result.stdout + result.stderr)[:2000]
                raise ContractError(f"the generated code is not valid Python:\n{output}")
        return {name: (folder / name).read_text(encoding="utf-8") for name in modules}


def _render_models(document: Json, memo: Path) -> str:
    """This is most of the generator's time, so `memo` keeps the result until a schema changes."""
    schemas = {"schemas": document["components"].get("schemas", {})}
    source = json.dumps({"openapi": document["openapi"], "paths": {}, "components": schemas})
    inputs = json.dumps([source, MODEL_OPTIONS, version("datamodel-code-generator")])
    key = hashlib.sha256(inputs.encode()).hexdigest()
    with suppress(OSError, ValueError, KeyError):
        return str(json.loads(memo.read_bytes())[key])
    models = _run_model_generator(source)
    with suppress(OSError):
        memo.parent.mkdir(exist_ok=True)
        memo.write_text(json.dumps({key: models}), encoding="utf-8")
    return models


def _run_model_generator(document: str) -> str:
    """Times stay strings, so that a model gives back the spelling it was given."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "replay.json")
        source.write_text(document, encoding="utf-8")
        command = [
            sys.executable,
            "-P",
            "-m",
            "datamodel_code_generator",
            "--input",
            str(source),
            *MODEL_OPTIONS,
        ]
        result = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if result.returncode:
        raise ContractError(f"datamodel-code-generator failed:\n{result.stderr}")
    return result.stdout[result.stdout.index("from __future__") :]
