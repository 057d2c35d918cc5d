"""Text files and CSV tables, as people and spreadsheets save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from ladera.arrays import FloatArray
from ladera.errors import InputError
from ladera.io.files import FilePath, read_text
from ladera.io.limits import MAX_CSV_CELLS, MAX_CSV_COLUMNS, MAX_CSV_LINES

DELIMITERS = ("\t", ";", ",", "|", " ")
HEADER_SEARCH_LINES = 200
BLANKS = ("", "nan", "na", "n/a", "#n/a", "#n/d", "null", "none", "-", "--")
# A mark followed by three digits, after one to three, may group thousands. Any other is a decimal mark.
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+") for mark in ".,"}
DECIMAL = {
    mark: re.compile(rf"[-+]?(?:\d*|[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+)[{mark}]\d+(?:[eE][-+]?\d+)?")
    for mark, other in (".,", ",.")
}
# The label of a row at the foot of a table that is not data.
SUMMARY = re.compile(
    r"(grand |annual |sub ?)?(total(s|es)?|sum(a|s|mary)?|means?|av(erages?|g)|media|promedio|(max|min)(imum|imo)?)\b"
)
LISTED_NAMES = 12


def plain_name(name: str) -> str:
    """Return a name in lower case, with no accents and single spaces."""
    letters = (letter for letter in unicodedata.normalize("NFKD", name) if not unicodedata.combining(letter))
    return " ".join("".join(letters).lower().split())


def listed(names: Iterable[object]) -> str:
    """List the first few distinct names, for a message."""
    distinct = [" ".join(str(name).split())[:50] for name in dict.fromkeys(names)]
    return ", ".join(distinct[:LISTED_NAMES]) + (", ..." if len(distinct) > LISTED_NAMES else "")


def label_of(cells: Iterable[str]) -> str:
    """Return a row's first filled cell, as a plain name."""
    return plain_name(next(filter(None, cells), "")).replace("_", " ")


def read_csv_table(path: FilePath, is_header: Callable[[list[str]], bool]) -> pd.DataFrame:
    """Read the rows under the first line that `is_header` accepts, as stripped text, indexed by line number.

    The text above that line is in `attrs["above"]`.
    """
    lines = read_lines(path, MAX_CSV_LINES)
    for number, line in enumerate(lines[:HEADER_SEARCH_LINES], 1):
        for delimiter in sorted(DELIMITERS, key=lambda mark: (mark not in line, mark == " ")):
            names = [plain_name(cell) for cell in split_cells(line, delimiter)]
            if any(names) and not line.lower().lstrip('"').startswith("sep=") and is_header(names):
                table = table_from(lines, number, delimiter, names, path)
                table.attrs["above"] = plain_name(" ".join(lines[: number - 1])[:10_000])
                return table
    raise InputError(f"{Path(path).name} has no header row with the columns that are needed. Check their names.")


def widest_row_of_names(lines: list[str]) -> list[str]:
    """Guess the header of a table that was not understood, so that a message can list its columns."""
    opening = [line[:10_000] for line in lines[:HEADER_SEARCH_LINES]]
    rows = (split_cells(line, mark) for line in opening for mark in DELIMITERS[:-1])
    wordy = [row for row in rows if not any(re.fullmatch(r"[-+\d.,:/ ]+", cell) for cell in row)]
    widest = max(wordy, key=len, default=[])
    return [plain_name(cell) for cell in widest]


def read_lines(path: FilePath, most: int) -> list[str]:
    text = read_text(path)
    if text.count("\n") > most:
        raise InputError(f"{Path(path).name} is over the limit of {most:,} lines. Trim it to what is needed.")
    return text.split("\n")


def split_cells(line: str, delimiter: str) -> list[str]:
    """Return one line's stripped cells; none if it is not CSV."""
    line = " ".join(line.split()) if delimiter == " " else line
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return []


def table_from(lines: list[str], skip: int, delimiter: str, names: list[str], path: FilePath) -> pd.DataFrame:
    """Return the lines after the first `skip`, under the given column names. A repeated name gets .1, .2 and so on."""
    name = Path(path).name
    body = lines[skip:]
    if delimiter == " ":
        body = [" ".join(line.split()) for line in body]
    width = max(len(names), 1 + max((line.count(delimiter) for line in body), default=0))
    if width > MAX_CSV_COLUMNS or width * len(body) > MAX_CSV_CELLS:
        raise InputError(
            f"{name} is over the limit of {MAX_CSV_COLUMNS:,} columns or {MAX_CSV_CELLS:,} cells. Trim it."
        )
    text = "\n".join([delimiter * (width - 1) or "-", *body])  # a full first row tells pandas the width
    try:
        cells = pd.read_csv(
            io.StringIO(text),
            sep=delimiter,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=delimiter != " ",
        ).to_numpy()[1:]
    except ValueError as error:
        raise InputError(f"{name} has a quotation mark that is never closed. Remove or close it.") from error
    cells = np.frompyfunc(str.strip, 1, 1)(cells)
    filled = cells != ""
    line_numbers = np.arange(len(cells)) + skip + 1
    if (overlong := filled[:, len(names) :].any(axis=1)).any():
        raise InputError(
            f"{name}, line {line_numbers[overlong][0]}, has more cells than the {len(names)} columns above it. "
            "With decimal commas, separate the cells with semicolons."
        )
    keep = filled.any(axis=1)
    repeats = [names[:place].count(header) for place, header in enumerate(names)]
    unique = [f"{header}.{count}" if count else header for header, count in zip(names, repeats, strict=True)]
    table = pd.DataFrame(cells[keep, : len(names)], index=line_numbers[keep], columns=unique, dtype=object)
    sample = table.iloc[:: max(1, table.size // 5000)].to_numpy().ravel()
    table.attrs["decimal"] = _decimal_mark(list(sample))
    table.attrs["delimiter"] = delimiter
    return table


def to_numbers(column: pd.Series, path: FilePath) -> FloatArray:
    """Read a column of text as numbers, NaN where blank. The column decides the decimal mark, or else its table."""
    codes, distinct = pd.factorize(column.to_numpy(object), use_na_sentinel=False)
    joined = re.sub("[ \u00a0\u202f\u2009'’](?=\\d{3}(?!\\d))", "", "\0".join(map(str, distinct))).replace("−", "-")
    cells = joined.split("\0") if len(distinct) else []
    in_table = column.attrs.get("decimal")
    if "," in joined or in_table == ",":
        mark = _decimal_mark(cells) or in_table
        if mark is None and (grouped := [cell for cell in cells if GROUPED[","].fullmatch(cell)]):
            fix = "which may be a decimal or thousands. Save it with decimal points and no thousands separator"
            raise bad_cell(column, codes == cells.index(grouped[0]), path, fix)
        cells = [_with_point(cell, mark or ".") for cell in cells]
    numbers = np.array([_number(cell) for cell in cells], float)
    if (bad := np.isinf(numbers)).any():
        raise bad_cell(column, bad[codes], path, "which is not a number. Correct it")
    return numbers[codes]


def _number(cell: str) -> float:
    """Read one cell, as NaN if it is blank and as infinity if it is not a number."""
    try:
        return np.inf if "_" in cell else float(cell)
    except ValueError:
        return np.nan if cell.lower() in BLANKS else np.inf


def _decimal_mark(cells: list[str]) -> str | None:
    """Find the decimal mark that some cell proves, as 0,5 does. Return None if all could be read both ways."""
    for mark, other in (",.", ".,"):
        for cell in cells:
            if mark in cell and DECIMAL[mark].fullmatch(cell) and not GROUPED[mark].fullmatch(cell):
                return mark
            if cell.count(other) > 1 and GROUPED[other].fullmatch(cell):
                return mark
    return None


def _with_point(cell: str, mark: str) -> str:
    other = "." if mark == "," else ","
    if other in cell:
        if not GROUPED[other].fullmatch(cell.partition(mark)[0]):
            return cell
        cell = cell.replace(other, "")
    return cell.replace(",", ".")


def bad_cell(column: pd.Series, bad: np.ndarray, path: FilePath, why: str) -> InputError:
    """Return the error for the first bad cell of a column, with its line and its text."""
    first = int(np.argmax(bad))
    where = f" under {column.name!r}" if column.name else ""
    line = f"{column.index.name or 'line'} {column.index[first]}"
    return InputError(f"{Path(path).name}, {line}, has {str(column.iloc[first])[:40]!r}{where}, {why}.")
