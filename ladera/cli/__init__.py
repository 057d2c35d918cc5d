"""The command line: it parses and prints. Each command imports its library function only when it runs."""

import argparse
import importlib
import logging
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from typing import NoReturn

from ladera.cli.console import spell_missing_signs
from ladera.cli.process import tune_process
from ladera.errors import InputError, LaderaError, LaderaWarning, NoResultError
from ladera.version import __version__

COMMANDS = (
    "demo",
    "fetch",
    "inspect",
    "plan",
    "optimise",
    "check",
    "pitch",
    "tilt",
    "adapt",
    "screen",
    "sweep",
    "feasibility",
    "baseline",
    "init",
    "qgis",
)
NO_RESULT = 1
BAD_INPUT = 2
INTERNAL_ERROR = 3
INTERRUPTED = 130  # what a shell reports for Ctrl-C


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def build_parser() -> argparse.ArgumentParser:
    """Build the parser from each command's `HELP`, `add_arguments(parser)` and `run(args)`."""
    parser = Parser(prog="ladera", description="Terrain-aware layout planner for solar parks.")
    parser.add_argument("--version", action="version", version=f"ladera {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"ladera.cli.{name}")
        aliases = getattr(module, "ALIASES", ())
        command = commands.add_parser(
            name, aliases=aliases, help=module.HELP, description=module.HELP, allow_abbrev=False
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Exit 0 when done; 1 for no result, or faults found; 2 for bad input; else 3."""
    _set_up_streams()
    if argv is None:
        tune_process()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # the libraries' own warnings mean nothing to a planner
            warnings.simplefilter("default", LaderaWarning)
            warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
            args = build_parser().parse_args(_with_negative_values_attached(sys.argv[1:] if argv is None else argv))
            args.is_command = argv is None  # and not a call from another program, whose process is not ours
            return args.run(args) or 0
    except LaderaError as error:
        print("ladera:", *str(error).split(), file=sys.stderr)
        return NO_RESULT if isinstance(error, NoResultError) else BAD_INPUT
    except KeyboardInterrupt:
        print("ladera: interrupted.", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # such as `ladera ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return NO_RESULT
    except Exception:
        traceback.print_exc()
        print("ladera: this is a fault in Ladera, not in your input. Please report the lines above.", file=sys.stderr)
        return INTERNAL_ERROR


def _with_negative_values_attached(argv: Sequence[str]) -> list[str]:
    """Join `--origin -34,20` into one word, since argparse would take the value for a flag."""
    words: list[str] = []
    for word in argv:
        if words and words[-1].startswith("--") and "=" not in words[-1] and word[:1] == "-" and word[1:2].isdigit():
            words[-1] += f"={word}"
        else:
            words.append(word)
    return words


def _set_up_streams() -> None:
    spell_missing_signs()
    for library in ("ezdxf", "matplotlib"):  # with no home folder, each complains about its cache of fonts
        logging.getLogger(library).setLevel(logging.ERROR)
