"""Every page's commands and programs, run in order as they are written, and held to the output shown."""

import re
import shutil
import tomllib

import pytest

from replay_conformance.config import load_config
from replay_impl.auth.principal import LOCAL_TENANT, LOCAL_USER
from tests.docs import exceptions
from tests.docs.blocks import DATA, PAGES, PROGRAMS, Block, blocks_of, commands_of, matches
from tests.docs.terminal import Terminal
from tests.support.client import Client
from tests.support.database import execute
from tests.support.manual import manual_page
from tests.support.postgres import free_port
from tests.support.recordings import indexed
from tests.support.server import ROOT, Server, clean_environment
from tests.support.snippets import snippets

BLOCKS = [block for page in PAGES for block in blocks_of(page)]
LOCAL_ADDRESS = "http://127.0.0.1:8080"
REMOTE_DATABASE = "postgresql://replay@db.internal/replay"
LOOKS_LIKE_CODE = re.compile(
    r"^\s*(\$ |(replay|replay-conformance|curl|export|pip|npm|python|import|from) |scripts/|\w+ = )",
    re.MULTILINE,
)


def to_run(page):
    blocks = [block for block in BLOCKS if block.page == page.stem]
    programs = [block for block in blocks if block.language in PROGRAMS or block.file_name]
    return [block for block in programs if not exceptions.is_run_elsewhere(block)]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("demo"), ["demo"]) as running:
        indexed(Client(running, LOCAL_TENANT))
        yield running


def surroundings(code, request):
    """A page's environment, and what stands in for the addresses that it names.

    A page that talks to a server gets the demo. Any other starts with no data.
    """
    environment = clean_environment()
    stand_ins = {"8090": str(free_port()), "--host 0.0.0.0 --workers 4": "--host 127.0.0.1"}
    if "$URL" in code or LOCAL_ADDRESS in code:
        demo = request.getfixturevalue("demo")
        environment = demo.environment | {"URL": demo.url, "TOKEN": demo.token(LOCAL_TENANT, LOCAL_USER)}
        stand_ins[LOCAL_ADDRESS] = demo.url
    if REMOTE_DATABASE in code:
        stand_ins[REMOTE_DATABASE] = request.getfixturevalue("postgres").new_database()
    return environment, stand_ins


def replaced(text, stand_ins):
    return re.sub("|".join(map(re.escape, stand_ins)), lambda found: stand_ins[found[0]], text)


def run_block(terminal, block, stand_ins):
    if block.file_name:
        (terminal.folder / block.file_name).write_text(block.code)
        return
    for command in commands_of(block):
        code = replaced(exceptions.without_excepted_lines(command.text), stand_ins)
        if not code.strip():
            continue
        status, printed = terminal.run(block.language, code)
        report = f"{block.page}.md:{block.line}: {code}\nexited with {status}, and printed:\n{printed}"
        assert status == command.status, report
        if command.output is not None:
            assert matches(replaced(command.output, stand_ins), printed), report


@pytest.mark.parametrize("page", [page for page in PAGES if to_run(page)], ids=lambda page: page.stem)
def test_its_code_runs(request, tmp_path, page):
    blocks = to_run(page)
    environment, stand_ins = surroundings("".join(block.code for block in blocks), request)
    terminal = Terminal(tmp_path, environment)
    for block in blocks:
        if block.language == "js" and not shutil.which("node"):
            pytest.skip("Node.js is not installed")
        if (block.page, block.heading) == ("verifying", "Derived data"):  # The edit that the page tells of.
            edit = "UPDATE streams SET status = 'completed' WHERE id = 'customs-check'"
            execute(f"sqlite:///{tmp_path}/replay-data/ledger.db", edit)
        run_block(terminal, block, stand_ins)


@pytest.mark.parametrize(
    "code",
    [
        "$ replay --version\n9.9.9\n",
        "$ echo one; echo two\none\n",
        "$ echo one; echo two\no…o\n",
        "$ replay no-such-command\n…\n",
        "$ true\n$ echo $?\n1\n",
    ],
)
def test_wrong_output_or_a_wrong_status_fails(tmp_path, code):
    terminal = Terminal(tmp_path, clean_environment())
    with pytest.raises(AssertionError, match="and printed"):
        run_block(terminal, Block("page", "", 1, "console", code), {"unused": ""})


def test_no_code_is_in_a_block_that_no_test_would_run():
    for block in BLOCKS:
        place = f"{block.page}.md:{block.line}"
        assert block.language in PROGRAMS + DATA, f"{place}: mark the block as one of {PROGRAMS + DATA}"
        if block.language == "text" or block.output:
            text = exceptions.without_excepted_lines(block.output or block.code)
            assert not LOOKS_LIKE_CODE.search(text), f"{place}: mark it as code"


def test_each_exception_fits_some_code():
    keys = set().union(*map(exceptions.keys_of, BLOCKS))
    assert exceptions.BLOCKS_RUN_BY.keys() | exceptions.NEEDS_A_FRAMEWORK <= keys
    lines = [line.removeprefix("$ ") for block in BLOCKS for line in block.code.splitlines()]
    for start in (*exceptions.CANNOT_RUN, *exceptions.LINES_RUN_BY):
        assert any(line.startswith(start) for line in lines), start


def test_what_is_left_to_another_test_is_run_there():
    for test in {*exceptions.BLOCKS_RUN_BY.values(), *exceptions.LINES_RUN_BY.values()}:
        file, _, name = test.partition("::")
        assert f"def {name}(" in (ROOT / "tests" / file).read_text()
    sdk_tests = "".join(file.read_text() for file in ROOT.glob("tests/sdk/*.py"))
    for page, heading, language in exceptions.BLOCKS_RUN_BY:
        if page == "sdks":
            call = f'"{heading}", "{language}"'
            assert call in sdk_tests or (language == "sh" and f'tmp_path_factory, "{heading}"' in sdk_tests)
    # The frameworks' runner takes one program from each section.
    programs = [block for block in BLOCKS if block.page == "record-your-agent"]
    left = [block.code for block in programs if exceptions.is_run_elsewhere(block)]
    assert left == [snippet.code for snippet in snippets().values()]


def test_the_extras_that_pages_install_exist():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    text = "".join(page.read_text() for page in PAGES)
    named = ",".join(re.findall(r"install [^\s`]*\[([\w,]+)\]", text))
    assert set(named.split(",")) == set(extras)


def test_the_configuration_of_the_conformance_suite_is_valid(tmp_path):
    [block] = [each for each in BLOCKS if (each.page, each.language) == ("conformance", "toml")]
    (tmp_path / "check.toml").write_text(block.code)
    assert load_config(tmp_path / "check.toml", oauth={"client_secret": "x"}).rate == 20


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\]\((docs/[^)#]*\.md)", (ROOT / "README.md").read_text()))
    assert linked == {str(page.relative_to(ROOT)) for page in PAGES[1:]}


def test_the_readme_has_the_paths_then_the_apis_with_their_publishers_then_speed():
    text = (ROOT / "README.md").read_text()
    paths = ["**Record my", "**Ask", "**Play", "**Check", "**Change a contract", "**Generate a client"]
    publishers = ["dialect of AG-UI", "AgentLens", "AxonFlow", "trevor-nichols/", "clac-ca/"]
    parts = ["scripts/run", "scripts/test", "docs/viewer-list.png", *paths, *publishers, "## Speed"]
    assert sorted(parts, key=text.index) == parts


def test_no_page_names_a_commit_and_only_one_names_a_format():
    for page in PAGES:
        text = page.read_text()
        assert not re.search(r"\b(?=\d*[a-f])(?=[a-f]*\d)[0-9a-f]{7}\b", text), page.name
        is_dated = re.search(r"\b[Ff]ormat \d|\b(first|earlier|previous) release", text)
        assert bool(is_dated) == (page.stem == "upgrading"), page.name


def test_tox_has_the_versions_that_the_manual_names():
    versions = re.findall(r"3\.(1\d)", manual_page("install").read_text())
    assert set(versions) == set(re.findall(r"py3(\d+)", (ROOT / "tox.ini").read_text())) >= {"12", "13"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_its_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
