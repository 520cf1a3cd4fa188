"""The TypeScript SDK: openapi-typescript's types for openapi-fetch, compiled together with the helpers."""

import json
import shutil
import sys
from pathlib import Path

from replay_impl.sdkgen import _typescript_client
from replay_impl.sdkgen.sources import Json, SdkError, run, without_other_apis

INSTALL = "npm install"


def generate(package: Path, contract: Json, name: str = "replay_client") -> None:
    npm = shutil.which("npm")
    if not npm:
        raise SdkError("the TypeScript SDK needs Node.js 20 or later, with npm")
    for module in package.glob("src/*.ts"):
        source = without_other_apis(module.read_text(encoding="utf-8"), contract)
        module.write_text(f"{source}\nexport {{}};\n", encoding="utf-8")  # It may have lost every export.
    _typescript_client.write(package, contract, name)
    manifest = package / "package.json"
    manifest.write_text(manifest.read_text().replace("replay-client", name.replace("_", "-")))
    (package / "openapi.json").write_text(json.dumps(contract))
    install = ["install", "--no-package-lock", "--no-audit", "--no-fund", "--include=dev", "--prefer-offline"]
    print("Installing the generator with npm, and compiling the SDK", file=sys.stderr)
    run("npm install", [npm, *install], package)
    types = ["openapi.json", "--output", "src/schema.ts", "--default-non-nullable=false"]
    run("openapi-typescript", [npm, "exec", "--no", "--", "openapi-typescript", *types], package)
    run("tsc", [npm, "exec", "--no", "--", "tsc"], package)
