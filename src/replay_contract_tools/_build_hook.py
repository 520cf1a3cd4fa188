"""Gives a wheel every API's document as a file. A clone stores the merged one alone."""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# A process of its own, since the builder's may have another copy of the package.
PROGRAM = """
import pathlib, sys
from replay_contracts.documents import document_files
for name, content in document_files().items():
    pathlib.Path(sys.argv[1], name).write_bytes(content)
"""


class DocumentFiles(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        generated = Path(self.root, "generated")
        subprocess.run([sys.executable, "-B", "-c", PROGRAM, self._folder.name], cwd=generated, check=True)
        for file in sorted(Path(self._folder.name).iterdir()):
            target = f"replay_contracts/openapi/{file.name}"
            if not (generated / target).exists():
                build_data["force_include"][str(file)] = target

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
