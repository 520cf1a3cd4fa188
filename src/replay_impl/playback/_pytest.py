"""Plays for one marked test at a time, from before its fixtures are set up until they are torn down."""

import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pytest

from replay_impl.base.problems import SetupError
from replay_impl.playback._live import VARIABLES
from replay_impl.playback._play import Play
from replay_impl.playback._recordings import in_order, read_file
from replay_impl.playback._report import PlayReport, require_playable, warning_lines
from replay_impl.playback._script import Script
from replay_impl.playback._server import PlayServer
from replay_impl.playback._tolerance import Tolerance
from replay_impl.recording.masks import configured_mask
from replay_impl.settings import load_settings

# The classes that every client of these SDKs is made from, also inside a framework.
CLIENTS = {"openai": ("OpenAI", "AsyncOpenAI"), "anthropic": ("Anthropic", "AsyncAnthropic")}
OPTIONS = ("ignore", "allow", "pin", "record")


class MarkedTests:
    """Each process has one, and so each worker of xdist its own port."""

    def __init__(self, config: pytest.Config) -> None:
        closing = ExitStack()
        config.add_cleanup(closing.close)
        self._server = closing.enter_context(PlayServer())
        self._patches = pytest.MonkeyPatch()
        self._judged_divergences: int | None = None

    @contextmanager
    def importing(self) -> Iterator[None]:
        """Where the user has no key, a client that is made now gets the dummy, and the play's address."""
        variables = self._server.variables(os.environ)
        with pytest.MonkeyPatch.context() as patches:
            for address, key in VARIABLES.values():
                if not os.environ.get(key):
                    patches.setenv(key, variables[key])
                    patches.setenv(address, variables[address])
            yield

    def prepare(self, item: pytest.Item, marker: pytest.Mark) -> None:
        try:
            play = _play_of(marker, item.path.parent)
        except SetupError as error:
            raise pytest.fail.Exception(_text([str(error)]), pytrace=False) from None
        item.add_report_section("setup", "replay", _text(warning_lines(play.script)))
        variables = self._server.variables(os.environ, record=bool(marker.kwargs.get("record")))
        for name, value in variables.items():
            self._patches.setenv(name, value)
        for provider, (address, _) in VARIABLES.items():
            for name in CLIENTS[provider]:
                self._redirect(getattr(sys.modules.get(provider), name, None), variables[address])
        self._server.play, self._judged_divergences = play, None

    def _redirect(self, client_class: Any, url: str) -> None:
        """A client that exists already has read its address, but it reads this property for each request."""
        own = getattr(client_class, "base_url", None)
        if isinstance(own, property):
            played = property(lambda client: type(own.__get__(client))(f"{url}/"), own.fset)
            self._patches.setattr(client_class, "base_url", played)

    @contextmanager
    def judged(self) -> Iterator[None]:
        """A divergence is the failure to show, since whatever else went wrong is likely its effect."""
        play = self._server.play
        assert play
        try:
            yield
        except (Exception, pytest.fail.Exception):
            self._judge(play, is_whole=False)
            raise
        self._judge(play, is_whole=True)
        if play.pins and play.pins.is_new:
            play.pins.write()

    @contextmanager
    def finished(self) -> Iterator[None]:
        play = self._server.play
        try:
            yield
        finally:
            self._server.play = None
            self._patches.undo()
        if play and self._judged_divergences is not None and len(play.divergences) > self._judged_divergences:
            self._judge(play, is_whole=False)

    def _judge(self, play: Play, *, is_whole: bool) -> None:
        self._judged_divergences = len(play.divergences)
        report = PlayReport(play, is_whole=is_whole)
        if report.divergences:
            raise pytest.fail.Exception(_text(report.lines()), pytrace=False) from None


def _play_of(marker: pytest.Mark, folder: Path) -> Play:
    unknown = marker.kwargs.keys() - set(OPTIONS)
    if unknown or not marker.args or not all(isinstance(name, str | os.PathLike) for name in marker.args):
        raise SetupError(
            f"The mark `replay` takes the files of exports, and the options {', '.join(OPTIONS)}."
        )
    recordings = in_order(each for name in marker.args for each in read_file(_found(name, folder)))
    ignore, allow = (_as_list(marker.kwargs.get(name, ())) for name in ("ignore", "allow"))
    script = Script(recordings, Tolerance(ignore, allow, configured_mask(load_settings())))
    require_playable(script)
    pin = marker.kwargs.get("pin")
    return Play(script, folder / pin if pin else None)


def _found(name: str, folder: Path) -> Path:
    """Beside the test's file, or else in the working folder."""
    return Path(name) if not (folder / name).exists() and Path(name).exists() else folder / name


def _as_list(given: str | Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given


def _text(lines: Iterable[str]) -> str:
    """Recorded text must not reach a terminal as control codes."""
    return "\n".join("".join(c if c.isprintable() else ascii(c)[1:-1] for c in line) for line in lines)
