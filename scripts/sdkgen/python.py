"""The Python SDK: openapi-python-client's package, a module of event unions, and the helpers."""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from sdkgen.sources import CONTRACT, ROOT

INSTALL = "pip install"
TOOLS = ROOT / ".venv" / "sdk"
REQUIREMENTS = ROOT / "requirements" / "sdk.txt"
CONFIG = {
    "literal_enums": True,
    "content_type_overrides": dict.fromkeys(("application/x-ndjson", "*/*"), "application/octet-stream"),
    "post_hooks": [],
}
UNIONS = ("WorkflowFrame", "ExecutionEvent", "SessionEvent", "RunEvent", "ThreadEvent", "DialectEvent")
EVENTS = '''\
"""The unions of events, and how a JSON object becomes one of their models."""

from typing import Any, TypeAlias

from . import models
'''
UNION = """

{name}: TypeAlias = {variants}
_{name}: dict[Any, type[{name}]] = {{{mapping}}}


def {function}(value: dict[str, Any]) -> {name}:
    model = _{name}.get(value.get("{field}"), {other})
    if model is None:
        raise ValueError(f"This SDK knows no {field} {{value.get('{field}')!r}}; generate it anew.")
    return model.from_dict(value)
"""


def generate(package: Path) -> None:
    contract = json.loads(CONTRACT.read_text(encoding="utf-8"))
    schemas = contract["components"]["schemas"] = _with_plain_times(contract["components"]["schemas"])
    tools, target = _tools(), package / "replay_client"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "contract.json").write_text(json.dumps(contract))
        Path(folder, "config.json").write_text(json.dumps(CONFIG))
        options = "--path contract.json --config config.json --meta none --output-path out --fail-on-warning"
        subprocess.run(
            [tools / "openapi-python-client", "generate", *options.split()], cwd=folder, check=True
        )
        shutil.copytree(Path(folder, "out"), target, dirs_exist_ok=True)
    (target / "events.py").write_text(EVENTS + "".join(_union(name, schemas) for name in UNIONS))
    (target / "py.typed").touch()
    for command in ("check --fix-only --select F401,I,UP --target-version py311", "format --line-length 110"):
        subprocess.run(
            [tools / "ruff", *command.split(), "--isolated", "--no-cache", "-q", target], check=True
        )


def _tools() -> Path:
    stamp, wanted = TOOLS / "done", f"{REQUIREMENTS.read_text()}{ROOT}"
    if not stamp.exists() or stamp.read_text() != wanted:
        subprocess.run([sys.executable, "-m", "venv", TOOLS], check=True)
        install = [
            "-m",
            "pip",
            "install",
            "--quiet",
            "--disable-pip-version-check",
            "--no-deps",
            "--requirement",
        ]
        subprocess.run([TOOLS / "bin" / "python", *install, REQUIREMENTS], check=True)
        stamp.write_text(wanted)
    return TOOLS / "bin"


def _with_plain_times(node: Any) -> Any:
    """Times stay strings, as in the server's models: a `datetime` would change their spelling."""
    if isinstance(node, list):
        return list(map(_with_plain_times, node))
    if not isinstance(node, dict):
        return node
    return {k: _with_plain_times(v) for k, v in node.items() if (k, v) != ("format", "date-time")}


def _union(name: str, schemas: dict[str, Any]) -> str:
    def model(reference: str) -> str:
        return f"models.{reference.rpartition('/')[2]}"

    union, other = schemas[name], []
    if "anyOf" in union:  # The known types, and one schema for every other.
        known, *other = (member["$ref"] for member in union["anyOf"])
        union = schemas[known.rpartition("/")[2]]
    mapping = union["discriminator"]["mapping"]
    return UNION.format(
        name=name,
        function="".join(f"_{letter.lower()}" if letter.isupper() else letter for letter in name)[1:],
        field=union["discriminator"]["propertyName"],
        variants=" | ".join(map(model, [*mapping.values(), *other])),
        mapping=", ".join(f"{tag!r}: {model(reference)}" for tag, reference in mapping.items()),
        other=model(other[0]) if other else None,
    )
