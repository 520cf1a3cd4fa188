"""Writes generated/, or with --check says whether it is stale."""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from contractgen.bundle import Bundler
from contractgen.checks import check_syntax, check_values
from contractgen.models import render_models
from contractgen.names import render_names
from contractgen.publish import outline, published
from contractgen.sources import ContractError, Json
from contractgen.stubs import render_stubs
from contractgen.wire import render_wire

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = ROOT / "generated" / "replay_contracts"
TEMPLATES = Path(__file__).with_name("templates")
HEADER = "# Written by scripts/generate from openapi/ and schemas/. Do not edit.\n"


def bundle(root: Path) -> tuple[dict[str, Json], Json]:
    """Each API's document, and the one that holds them all."""
    check_syntax(root)
    bundler = Bundler(root)
    documents = bundler.bundle_all()
    merged = bundler.merge(documents)
    check_values(root, bundler.copy, merged["components"])
    return documents, merged


def render() -> dict[str, str]:
    """Every file of the package, by its relative path."""
    documents, merged = bundle(ROOT)
    standalone = Bundler(ROOT).bundle_standalone()
    modules = {
        "__init__.py": '"""Models, route stubs and OpenAPI documents of Replay\'s contracts."""\n',
        "stubs/__init__.py": '"""One abstract handler class for each API."""\n',
        **{
            file.name: file.read_text(encoding="utf-8")
            for file in TEMPLATES.glob("*.py")
            if file.stem != "__init__"
        },
        "models.py": render_models(merged, PACKAGE / "__pycache__" / "models.json"),
        "wire.py": render_wire(merged),
        **{f"{name}_wire.py": render_wire(document) for name, document in standalone.items()},
        "names.py": render_names(merged),
        **{f"stubs/{api}.py": render_stubs(api, document) for api, document in documents.items()},
    }
    files = {name: HEADER + source for name, source in tidy(modules).items()}
    outlines = {api: outline(document) for api, document in documents.items()}
    for name, document in {"replay": merged, **standalone}.items():
        files[f"openapi/{name}.json"] = json.dumps(published(document), indent=1) + "\n"
    files["openapi/outlines.json"] = json.dumps(outlines, indent=1) + "\n"
    return files | {"py.typed": ""}


def tidy(modules: dict[str, str]) -> dict[str, str]:
    """Drops unused imports, and formats."""
    with tempfile.TemporaryDirectory() as folder:
        for name, source in modules.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_text(source, encoding="utf-8")
        for command in (["check", "--select", "F401,I", "--fix"], ["format", "--line-length", "110"]):
            ruff = [sys.executable, "-m", "ruff", *command, "--isolated", "--no-cache", "--quiet", folder]
            result = subprocess.run(ruff, cwd=ROOT, capture_output=True, encoding="utf-8", check=False)
            if result.returncode:
                raise ContractError(
                    f"the generated code is not valid Python:\n{result.stdout}{result.stderr}"
                )
        return {name: Path(folder, name).read_text(encoding="utf-8") for name in modules}


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/generate", description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing; fail if a file is stale")
    check = parser.parse_args().check
    try:
        wanted = {PACKAGE / name: text.encode() for name, text in render().items()}
    except ContractError as error:
        print(f"error: {error}".replace(f"{ROOT}/", ""), file=sys.stderr)
        return 2
    present = {f: f.read_bytes() for f in PACKAGE.rglob("*") if f.is_file() and "__pycache__" not in f.parts}
    stale = sorted(file for file in wanted.keys() | present.keys() if wanted.get(file) != present.get(file))
    for file in stale:
        name = file.relative_to(ROOT)
        if check:
            print("stale", name)
        elif file in wanted:
            print("wrote", name)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(wanted[file])
        else:
            print("removed", name)
            file.unlink()
    if check and stale:
        print("generated/ is stale: run scripts/generate", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
