"""Writes an SDK into a folder. The folder changes only once the whole SDK is ready."""

import re
import shlex
import shutil
import tempfile
from collections.abc import Sequence
from keyword import iskeyword
from pathlib import Path

from replay_contract_tools import ContractError, load
from replay_impl.sdkgen import python, typescript
from replay_impl.sdkgen.sources import HELPERS, SdkError, contract_of

LANGUAGES = {"python": python, "typescript": typescript}
STAMP = ".replay-sdk"


def build(
    language: str,
    out: Path,
    apis: Sequence[str] = (),
    *,
    contracts: Path | None = None,
    package: str = python.PACKAGE,
) -> str:
    """Returns what to tell the user. No `apis` means all of them, and no `contracts` the bundled ones."""
    if not re.fullmatch(r"[a-z][a-z0-9_]*", package) or iskeyword(package):
        raise SdkError(f"{package!r} is no name for a package; take one such as shop_client")
    out = out.resolve()
    if out.exists() and not _is_replaceable(out):
        raise SdkError(f"{out} holds other files; name a new or empty folder")
    try:
        document = load(contracts).document if contracts else None
    except ContractError as error:
        raise SdkError(str(error)) from None
    contract = contract_of(apis, document)
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "sdk")
        shutil.copytree(HELPERS / language, draft, ignore=shutil.ignore_patterns("__pycache__", "*.pyi"))
        remarks = []
        if language == "python":
            remarks = python.generate(draft, contract, package, document)
        else:
            typescript.generate(draft, contract, package)
        (draft / STAMP).write_text("`replay sdk` replaces this folder. Do not edit it.\n")
        _replace(out, draft)
    install = f"{LANGUAGES[language].INSTALL} {shlex.quote(str(out))}"
    return "\n".join([*remarks, f"Wrote {out}. Install it with: {install}"])


def _is_replaceable(out: Path) -> bool:
    return out.is_dir() and ((out / STAMP).exists() or not any(out.iterdir()))


def _replace(out: Path, draft: Path) -> None:
    """Only what was generated is replaced, so that a `.git` beside it stays."""
    out.mkdir(parents=True, exist_ok=True)
    for entry in draft.iterdir():
        if (out / entry.name).is_dir():
            shutil.rmtree(out / entry.name)
        shutil.move(entry, out / entry.name)
