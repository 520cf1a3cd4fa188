"""The TypeScript SDK: openapi-typescript's types for openapi-fetch, compiled together with the helpers."""

import shutil
import subprocess
from pathlib import Path

from sdkgen.sources import CONTRACT

INSTALL = "npm install"


def generate(package: Path) -> None:
    if not (npm := shutil.which("npm")):
        raise OSError("the TypeScript SDK needs Node.js 20 or later, with npm")
    for command in (
        ["install", "--no-package-lock", "--no-audit", "--no-fund", "--loglevel=error"],
        [
            "exec",
            "--no",
            "--",
            "openapi-typescript",
            str(CONTRACT),
            "--output",
            "src/schema.ts",
            "--default-non-nullable=false",
        ],
        ["exec", "--no", "--", "tsc"],
    ):
        subprocess.run(
            [npm, *command],
            cwd=package,
            check=True,
            stdout=subprocess.DEVNULL if "install" in command else None,
        )
