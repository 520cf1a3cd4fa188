"""Runs the user's command, and leaves none of its processes behind."""

import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from replay_impl.base.problems import SetupError

GRACE_SECONDS = 3
ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT")


class CommandEnd(NamedTuple):
    status: int
    is_interrupted: bool


def run_command(command: Sequence[str], environment: Mapping[str, str]) -> CommandEnd:
    """The command gets a session of its own, so that one signal reaches all that it started."""
    process: subprocess.Popen[bytes] | None = None
    received: list[int] = []

    def pass_on(number: int) -> None:
        if process:
            _signal_all(process, signal.SIGKILL if received else number)
        received.append(number)
        signal.alarm(GRACE_SECONDS)

    with on_signals((*ENDING_SIGNALS, "SIGALRM"), pass_on):
        try:
            process = subprocess.Popen(command, env=environment, start_new_session=True)
        except FileNotFoundError:
            raise SetupError(
                f"There is no command {command[0]}, or the interpreter that it names is missing."
            ) from None
        except OSError as error:
            raise SetupError(f"The command {command[0]} cannot be run: {error.strerror}.") from None
        status = process.wait()
        signal.alarm(0)
        _end_the_rest(process)
    return CommandEnd(128 - status if status < 0 else status, bool(received))


def wait_for_interrupt(when_ready: Callable[[], None]) -> None:
    received: list[int] = []
    with on_signals(ENDING_SIGNALS, received.append):
        when_ready()
        while not received:
            time.sleep(0.1)


@contextmanager
def on_signals(names: Sequence[str], handle: Callable[[int], None]) -> Iterator[None]:
    numbers = [signal.Signals[name] for name in names]
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:  # As under nohup.
        numbers.remove(signal.SIGHUP)
    before = {number: signal.signal(number, lambda received, _: handle(received)) for number in numbers}
    try:
        yield
    finally:
        signal.alarm(0)
        for number, handler in before.items():
            signal.signal(number, handler)


def _end_the_rest(process: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + 1
    is_left = _signal_all(process, signal.SIGTERM)
    while is_left and time.monotonic() < deadline:
        time.sleep(0.02)
        is_left = _signal_all(process, 0)
    if is_left:
        _signal_all(process, signal.SIGKILL)


def _signal_all(process: subprocess.Popen[bytes], number: int) -> bool:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, number)
        return True
    return False
