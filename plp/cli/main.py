"""The `plp` command: finds the subcommand, and turns errors and warnings into lines on standard error."""

import contextlib
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import click

import plp
from coalesce.errors import Error, Notice
from plp import progress
from plp.interrupts import is_duckdbs_interrupt, watch_signals

_COMMANDS = ("query", "explain", "coalesce", "debug", "export", "learn", "forecast", "evaluate", "generate", "check")
_INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command: click.Command | None = None
        if cmd_name in _COMMANDS:
            command = importlib.import_module(f"plp.cli.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(plp.__version__, message="plp %(version)s")
def cli() -> None:
    """Probabilistic reasoning over temporal knowledge graphs."""


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def run(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    try:
        with warnings.catch_warnings(), progress.shown() if sys.stderr.isatty() else contextlib.nullcontext():
            warnings.simplefilter("default", Notice)
            warnings.showwarning = _show_warning
            return int(cli.main(arguments, prog_name="plp", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except Error as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_status
    except MemoryError:
        print("error: out of memory; with --memory, what does not fit goes to disk", file=sys.stderr)
        return 1
    except (KeyboardInterrupt, RuntimeError) as error:
        if not (isinstance(error, KeyboardInterrupt | click.Abort) or is_duckdbs_interrupt(error)):
            raise
        print("interrupted", file=sys.stderr)
        return _INTERRUPTED


def main() -> None:
    # Being told to end is like Ctrl-C: workers are stopped and half-written files removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    watch_signals()
    # The matrices here are small, and starting a thread for each core would only slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.exit(run())
