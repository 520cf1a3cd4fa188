"""Starts a folder of contracts: as a copy of Replay's, or with a small new API."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import yaml

from replay_contract_tools._document import ContractError, is_usable_name
from replay_contract_tools._generate import changes
from replay_contract_tools._loading import load_contracts
from replay_contract_tools._sources import Part, follow, load, whole

_PACKAGE = Path(__file__).resolve().parent
STARTER = _PACKAGE / "_starter"
SOURCES = _PACKAGE / "_contracts" if (_PACKAGE / "_contracts").is_dir() else _PACKAGE.parents[1]
"""In a wheel, or in a clone."""
STREAM_KEYWORDS = ("x-replay-streams", "x-replay-on-request")


def copied_files(apis: list[str]) -> dict[str, str]:
    """The sources of these APIs, or of all, with every file that they refer to."""
    common = SOURCES / "openapi" / "common.yaml"
    known = {file.stem: file for file in sorted(common.parent.glob("*.yaml")) if file != common}
    for api in apis:
        if api not in known:
            raise ContractError(f"there is no API `{api}`; the APIs are {', '.join(known)}")
    wanted = [common, *(known[api] for api in dict.fromkeys(apis or known))]
    for file in wanted:  # It grows meanwhile.
        wanted += sorted(set(_referred_files(whole(file))) - set(wanted))
    files = {file.relative_to(SOURCES).as_posix(): file.read_text(encoding="utf-8") for file in wanted}
    elsewhere = {
        api: {key: load(file)[key] for key in STREAM_KEYWORDS if key in load(file)}
        for api, file in known.items()
        if file not in wanted and "x-replay-streams" in load(file)
    }
    if elsewhere:
        files["openapi/common.yaml"] += "\n# The server's other APIs, whose names some enums hold.\n"
        files["openapi/common.yaml"] += yaml.safe_dump({"x-replay-elsewhere": elsewhere})
    return files


def _referred_files(part: Part) -> Iterator[Path]:
    for child in part.children():
        if child.key == "$ref":
            yield follow(child).file
        yield from _referred_files(child)


def starter_files(name: str) -> dict[str, str]:
    if not is_usable_name(name):
        raise ContractError(f"`{name}` cannot name an API; use small letters, digits and _, as in `tide_log`")
    words = {"@name@": name, "@Name@": name.title().replace("_", ""), "@NAME@": name.upper()}
    files = {}
    for file in sorted(STARTER.rglob("*.in")):
        path, text = file.relative_to(STARTER).with_suffix("").as_posix(), file.read_text(encoding="utf-8")
        for placeholder, word in words.items():
            text = text.replace(placeholder, word)
        files[path.replace("NAME", name)] = text
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        write_new(folder, files)
        for file, content in changes(load_contracts(folder), folder, f"{name}_contracts").items():
            files[file.relative_to(folder).as_posix()] = (content or b"").decode()
    return files


def write_new(folder: Path, files: dict[str, str]) -> None:
    """Nothing is written if anything would be replaced."""
    for name in ("openapi", "schemas", *files):
        if (folder / name).exists():
            raise ContractError(f"{folder / name} exists already; choose another folder")
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
