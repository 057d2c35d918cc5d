"""Printing to a stream that lacks some signs, as a pipe or a redirection does on Windows."""

import codecs
import sys
import unicodedata

HANDLER = "ladera-plain"
# Unicode itself gives a plain form for the others, such as 2 for ² and e for é.
PLAIN_SPELLINGS = {
    "−": "-",
    "–": "-",
    "×": "x",
    "·": "*",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "°": " deg",
    "©": "(c)",
    "€": "EUR",
    "’": "'",
}


def spell_missing_signs() -> None:
    """Have both output streams keep their encoding, and spell any sign that it lacks in plain letters."""
    codecs.register_error(HANDLER, _replacement)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=HANDLER)


def _replacement(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    missing = error.object[error.start : error.end]
    return "".join(map(_plain, missing)), error.end


def _plain(sign: str) -> str:
    if sign in PLAIN_SPELLINGS:
        return PLAIN_SPELLINGS[sign]
    decomposed = unicodedata.normalize("NFKD", sign)
    return decomposed.encode("ascii", "ignore").decode() or "?"
