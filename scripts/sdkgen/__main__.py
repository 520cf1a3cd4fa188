"""Makes an installable, typed SDK from the bundled contracts."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from sdkgen import python, typescript
from sdkgen.sources import ROOT

LANGUAGES = {"python": python, "typescript": typescript}
STAMP = ".replay-sdk"


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/sdk", description=__doc__)
    parser.add_argument("language", choices=LANGUAGES)
    parser.add_argument("out", type=Path, metavar="OUT", help="a new folder, or one that this script wrote")
    arguments = parser.parse_args()
    out, language = arguments.out.resolve(), LANGUAGES[arguments.language]
    if out.exists() and not (out.is_dir() and ((out / STAMP).exists() or not any(out.iterdir()))):
        parser.error(f"{out} holds other files; name a new or empty folder")
    try:
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(shutil.copytree(ROOT / "sdk" / arguments.language, Path(folder, "sdk")))
            language.generate(draft)
            (draft / STAMP).write_text("scripts/sdk replaces this folder. Do not edit it.\n")
            _replace(out, draft)
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    print(f"Wrote {out}. Install it with: {language.INSTALL} {out}")
    return 0


def _replace(out: Path, draft: Path) -> None:
    """Only what the script writes is replaced, so that a `.git` beside it stays."""
    out.mkdir(parents=True, exist_ok=True)
    for entry in draft.iterdir():
        if (out / entry.name).is_dir():
            shutil.rmtree(out / entry.name)
        shutil.move(entry, out / entry.name)


sys.exit(main())
