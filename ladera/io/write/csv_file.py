"""CSV that a spreadsheet opens safely."""

import re
from pathlib import Path

import pandas as pd

from ladera.io.write.cells import cell_texts, in_parts

FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
NEEDS_QUOTES = re.compile(r'[",;\r\n\t]')


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a table in UTF-8, without its index. Text that would run as a formula gets an apostrophe in front."""
    header = [_quoted(str(name)) for name in table.columns]
    words = table.select_dtypes(exclude=["number", "bool", "datetime", "datetimetz"]).to_numpy().ravel()
    # Excel recognises UTF-8 only by a byte-order mark. Plain ASCII needs none.
    is_ascii = all(str(text).isascii() for text in (*header, *words))
    encoding = "utf-8" if is_ascii else "utf-8-sig"
    with path.open("w", encoding=encoding, errors="replace", newline="\n") as file:
        file.write(",".join(header) + "\n")
        for part in in_parts(table):
            columns = [cell_texts(column, "", _quoted) for _, column in part.items()]
            lines = map(",".join, zip(*columns, strict=True))
            file.write("\n".join(lines) + "\n")


def _quoted(text: str) -> str:
    if FORMULA.match(text):
        text = "'" + text
    if NEEDS_QUOTES.search(text):
        text = '"' + text.replace('"', '""') + '"'
    return text
