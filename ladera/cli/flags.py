"""Flags that several commands share."""

import argparse
import json
import sys
from collections.abc import Iterable, Mapping

from ladera.errors import InputError


class CommaJoined(argparse.Action):
    """A flag that takes names with commas between them. Giving it again adds to them."""

    def __call__(self, parser: object, namespace: argparse.Namespace, values: object, flag: str | None = None) -> None:
        earlier = getattr(namespace, self.dest)
        setattr(namespace, self.dest, f"{earlier},{values}" if earlier else values)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object, and nothing else")


def add_config(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", metavar="FILE", help="settings in TOML; `ladera init` writes one")
    parser.add_argument("--set", metavar="KEY=VALUE", action="append", default=[], help="one setting; repeatable")


def key_values(pairs: Iterable[str], flag: str = "--set") -> dict[str, str]:
    """Parse the KEY=VALUE pairs given to a flag."""
    values = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{flag} {pair} has no value. Write it as {flag} KEY=VALUE.")
        values[key.strip().lower()] = value
    return values


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def print_warnings(lines: Iterable[str]) -> None:
    for line in lines:
        print(f"warning: {line}", file=sys.stderr)
