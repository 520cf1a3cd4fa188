"""Reads the contracts that a path or a git ref names."""

import io
import subprocess
import tempfile
from pathlib import Path

from replay_contract_tools import load
from replay_contract_tools._document import ContractError, Contracts

SUFFIXES = (b".yaml", b".yml", b".json")


def version_at(name: str, beside: str = ".") -> Contracts:
    """`name` is a path, `REF:PATH` or `REF`. A bare ref has the path of `beside`, the other version."""
    if Path(name).exists():
        return load(Path(name))
    ref, _, given = name.partition(":")
    other = beside if Path(beside).exists() else beside.partition(":")[2]
    path = Path(given or other).resolve()
    folder = next(each for each in (path, *path.parents) if each.is_dir())
    top = Path(_git(folder, name, "rev-parse", "--show-toplevel").decode().removesuffix("\n"))
    with tempfile.TemporaryDirectory() as temporary:
        copy = Path(temporary).resolve()
        _check_out(top, ref, name, copy)
        try:
            return load(copy / path.relative_to(top))
        except ContractError as error:
            raise ContractError(str(error).replace(f"{copy}/", f"{ref}:").replace(str(copy), ref)) from None


def _check_out(top: Path, ref: str, name: str, copy: Path) -> None:
    """Every YAML and JSON file, since a reference may lead anywhere in the repository."""
    blobs = []
    for entry in _git(top, name, "ls-tree", "-r", "-z", "--end-of-options", ref).split(b"\0"):
        details, _, file = entry.partition(b"\t")
        if file.endswith(SUFFIXES) and details.startswith(b"100") and b".." not in file.split(b"/"):
            blobs.append((details.split()[2], copy / file.decode(errors="surrogateescape")))
    wanted = b"".join(blob + b"\n" for blob, _ in blobs)
    contents = io.BytesIO(_git(top, name, "cat-file", "--batch", given=wanted))
    for _, path in blobs:
        size = int(contents.readline().split()[2])
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents.read(size + 1)[:-1])


def _git(folder: Path, name: str, *arguments: str, given: bytes = b"") -> bytes:
    try:
        result = subprocess.run(
            ["git", *arguments], cwd=folder, input=given, capture_output=True, check=False
        )
    except FileNotFoundError:
        raise ContractError(f"there is no file or folder {name}, and git is not installed") from None
    if result.returncode:
        cause = result.stderr.decode(errors="replace").strip()
        raise ContractError(f"{name} is no file, folder or git ref: {cause}")
    return result.stdout
