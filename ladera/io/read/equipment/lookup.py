"""Settings from the module and the inverter that the user names."""

import os
from pathlib import Path

from ladera.config import FIELDS
from ladera.config.schema import checked
from ladera.errors import InputError
from ladera.io.account import account_for, note_left_out, note_used
from ladera.io.read.equipment.cec import cec_inverter, cec_module
from ladera.io.read.equipment.pvsyst import read_ond, read_pan


def equipment_settings(module: str | None, inverter: str | None) -> dict[str, object]:
    """Return the `module.*` and `inverter.*` values that PAN and OND files, or CEC names, give."""
    settings: dict[str, object] = {}
    readers = {"module": (module, read_pan, cec_module), "inverter": (inverter, read_ond, cec_inverter)}
    for kind, (model, from_file, from_name) in readers.items():
        if not model:
            continue
        is_file = model.lower().endswith((".pan", ".ond")) or os.path.isfile(model)  # noqa: PTH113 (never raises)
        with account_for(Path(model).name if is_file else model, kind) as account:
            account.format = "PVsyst" if is_file else "CEC table"
            values = from_file(model) if is_file else from_name(model)
            for key, value in values.items():
                if value is None:
                    note_left_out(key, "not given, so the default applies")
                else:
                    note_used(key, _in_short(value))
        try:
            settings |= {key: checked(key, value, FIELDS[key]) for key, value in values.items() if value is not None}
        except InputError as error:
            raise InputError(f"In {Path(model).name if is_file else model}, {error}") from error
    return settings


def _in_short(value: object) -> str:
    if isinstance(value, tuple):
        return "a curve"
    return f"{value:.6g}" if isinstance(value, float) else str(value)
