"""Choosing features by their layers and by a condition, alike in every format."""

import dataclasses
import sqlite3
from collections.abc import Collection
from contextlib import closing

import numpy as np
import pandas as pd

from ladera.errors import InputError
from ladera.io.account import note_left_out
from ladera.io.read.layer_choice import chosen_layers, unknown_layers
from ladera.io.read.shapes.features import Features
from ladera.io.read.text import listed

MAX_SQL_STEPS = 500_000_000  # ample for a long condition on every feature


def layer_names(found: list[Features]) -> list[str]:
    names = [name for features in found for name in features.table["layer"].unique()]
    return list(dict.fromkeys(names))


def on_layers(found: list[Features], choice: str, flag: str) -> list[Features]:
    """Keep the features on the layers that the user chose with a flag."""
    names = layer_names(found)
    unread = [entry.layer for features in found for entry in features.unread]
    if unknown := unknown_layers(names + unread, choice):
        raise InputError(
            f"{found[0].name} has no shapes on a layer {unknown[0][:60]!r}. Give {flag} one of: {listed(names)}."
        )
    kept = chosen_layers(names, choice)
    if not kept:
        raise InputError(f"{choice[:60]!r} leaves no shapes in {found[0].name}. Give {flag} one of: {listed(names)}.")
    return only_layers(found, kept, "not chosen")


def only_layers(found: list[Features], kept: Collection[str], why: str) -> list[Features]:
    """Keep the features on some layers, and note why the others are left out."""
    for name in layer_names(found):
        if name not in kept:
            note_left_out(f"layer {name}", why)
    return _kept(found, [features.table["layer"].isin(kept).to_numpy() for features in found])


def matching(found: list[Features], where: str, flag: str) -> list[Features]:
    """Keep the features for which an SQL condition on their attributes holds."""
    table = pd.concat([features.table.drop(columns="geometry") for features in found])
    table = table.loc[:, ~table.columns.str.lower().duplicated() & (table.columns != "")]
    hint = f"Write it like name = 'North field', with one of: {listed(table.columns)}."
    try:
        chosen = np.array(_holds(table, where))
    except (sqlite3.Error, pd.errors.DatabaseError, ValueError, OverflowError) as error:
        cause = " ".join(str(error).split())[:80]
        raise InputError(f"{flag} cannot be applied to {found[0].name} ({cause}). {hint}") from error
    if not chosen.any():
        raise InputError(f"No feature of {found[0].name} meets {flag} {where[:80]!r}. {hint}")
    if not chosen.all():
        note_left_out(f"{(~chosen).sum():,} of {len(chosen):,} features", f"they do not meet {where}")
    ends = np.cumsum([len(features.table) for features in found])
    return _kept(found, np.split(chosen, ends[:-1]))


def _for_sql(value: object) -> object:
    return str(value) if isinstance(value, list | dict) else value


def _holds(table: pd.DataFrame, where: str) -> list[bool]:
    plain = table.map(_for_sql).infer_objects()
    with closing(sqlite3.connect(":memory:")) as database:
        plain.to_sql("features", database, index=False)
        database.set_progress_handler(lambda: 1, MAX_SQL_STEPS)
        rows = database.execute(f"SELECT CASE WHEN ({where}\n) THEN 1 ELSE 0 END FROM features")
        return [bool(row[0]) for row in rows]


def _kept(found: list[Features], masks: list[np.ndarray]) -> list[Features]:
    pairs = zip(found, masks, strict=True)
    return [dataclasses.replace(features, table=features.table[mask]) for features, mask in pairs if mask.any()]
