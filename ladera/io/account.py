"""The account of each input file: what was read from it, what was left out and why, and what was repaired.

A reader opens an account with `account_for`, and the code under it adds notes. Outside `collect_accounts` the notes
go nowhere, but their warnings are still given. It imports nothing slow, since every command reads a config.
"""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from ladera.config.reading import Repair
from ladera.errors import warn

MOST_NOTES = 200  # of one kind; a folder may hold thousands of tiles
LONGEST_NAME = 120


@dataclass
class Account:
    """What Ladera made of one file. All its text may be the user's."""

    file: str  # with no folder
    kind: str  # what it served as, such as terrain or weather
    format: str | None = None
    crs: str | None = None
    units: dict[str, str] = field(default_factory=dict)
    extent: dict[str, float | str] = field(default_factory=dict)
    used: list[dict[str, str]] = field(default_factory=list)  # each has a `name`, and what it was read `as`
    left_out: list[dict[str, str]] = field(default_factory=list)  # each has a `name`, and `why`
    repairs: list[dict[str, str]] = field(default_factory=list)  # each has a `name`, and `what` was done

    def summary(self) -> dict[str, Any]:
        """Return the account as an entry of `inputs` in summary.json."""
        return dataclasses.asdict(self)


_accounts: ContextVar[list[Account] | None] = ContextVar("accounts", default=None)
_open_account: ContextVar[Account | None] = ContextVar("open account", default=None)


@contextmanager
def collect_accounts() -> Iterator[list[Account]]:
    """Gather the account of every file that is read, in order."""
    accounts: list[Account] = []
    token = _accounts.set(accounts)
    try:
        yield accounts
    finally:
        _accounts.reset(token)


@contextmanager
def account_for(file: str, kind: str, resume: bool = False) -> Iterator[Account]:
    """Send notes to a new account. With `resume`, they go to the latest of this kind, by preference this file's."""
    accounts = _accounts.get()
    earlier = [account for account in accounts or [] if resume and account.kind == kind]
    earlier = [account for account in earlier if account.file == file] or earlier
    account = earlier[-1] if earlier else Account(file, kind)
    if accounts is not None and not earlier:
        accounts.append(account)
    token = _open_account.set(account)
    try:
        yield account
    finally:
        _open_account.reset(token)


def open_account() -> Account:
    """Return the account that notes now go to, or a spare one that nobody will read."""
    return _open_account.get() or Account("", "")


@contextmanager
def on_trial() -> Iterator[None]:
    """Take back the notes of a reading that fails, since another reading will be tried."""
    account = open_account()
    before = account.summary()
    try:
        yield
    except Exception:
        vars(account).update(before)
        raise


def note_used(name: str, read_as: str) -> None:
    """Note that a layer, a column or a file was used."""
    _add(open_account().used, name, "as", read_as)


def note_left_out(name: str, why: str, warning: str | None = None) -> None:
    """Note that something was not used. Give a `warning` if that could change the plan."""
    _add(open_account().left_out, name, "why", why)
    if warning:
        warn(warning)


def note_unused(read_as: str, why: str) -> None:
    """Move what was noted as read for one purpose to the things left out."""
    account = open_account()
    for note in [note for note in account.used if note["as"] == read_as]:
        account.used.remove(note)
        note_left_out(note["name"], why)


def note_repair(repair: Repair, what: str, leads: bool = False) -> None:
    """Note a change to the data, and warn of it with the way to turn it off."""
    _add(open_account().repairs, repair, "what", what)
    warn(f"{what} To turn this off, give --skip-repairs {repair}.", leads)


def note_filled(what: str) -> None:
    """Note and warn that gaps were filled. That cannot be turned off, since a year needs every step."""
    _add(open_account().repairs, "gaps", "what", what)
    warn(what)


def _add(notes: list[dict[str, str]], name: str, key: str, text: str) -> None:
    note = {"name": name[:LONGEST_NAME], key: text}
    if len(notes) < MOST_NOTES and note not in notes:
        notes.append(note)
    elif len(notes) == MOST_NOTES:
        notes.append({"name": "others", key: "too many to list"})
