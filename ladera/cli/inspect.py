"""ladera inspect"""

import argparse
import textwrap
from typing import Any, get_args

from ladera.cli.flags import add_config, add_json, key_values, print_json, print_warnings
from ladera.cli.site_flags import READING, add_group
from ladera.config.reading import FileKind
from ladera.errors import InputError

HELP = "say what Ladera makes of each file, with no plan"
LINE_WIDTH = 120
LABEL_WIDTH = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", metavar="FILE", nargs="+", help="terrain, shapes, weather, a load, bills or equipment")
    kinds = ", ".join(get_args(FileKind))
    parser.add_argument("--kind", metavar="NAME", help=f"read every file as one of: {kinds}")
    parser.add_argument("--plot", metavar="PNG", help="draw the terrain with the shapes on it, and each year's series")
    add_config(parser)
    add_json(parser)
    add_group(parser, "reading the files", READING)


def run(args: argparse.Namespace) -> None:
    from ladera.api.inspect import inspect

    reading = {name: getattr(args, name) for name in READING}
    settings = key_values(args.set)
    result = inspect(args.files, kind=args.kind, plot=args.plot, config=args.config, settings=settings, **reading)
    if args.json:
        print_json(result)
    else:
        print("\n\n".join(map(_described, result["inputs"])), flush=True)
    print_warnings(result["warnings"])
    if errors := [account["error"] for account in result["inputs"] if account["error"]]:
        raise InputError(" ".join(errors))


def _described(account: dict[str, Any]) -> str:
    from ladera.report.text.inputs import account_rows

    lines = [f"{account['file']}: {', '.join(filter(None, [account['kind'], account['format']]))}"]
    for label, text in account_rows(account):
        start = f"  {label}".ljust(LABEL_WIDTH)
        lines += textwrap.wrap(text, LINE_WIDTH, initial_indent=start, subsequent_indent=" " * (LABEL_WIDTH + 2))
    return "\n".join("".join(filter(str.isprintable, line)) for line in lines)
