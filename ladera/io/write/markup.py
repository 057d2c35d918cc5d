"""Users' text in XML and HTML."""

import html
import re

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def without_controls(text: str) -> str:
    """Replace the characters that XML forbids with spaces."""
    return NOT_IN_XML.sub(" ", text)


def escaped(text: object) -> str:
    """Make text safe as an element's content, and as an attribute's value."""
    return html.escape(without_controls(str(text)))


def printable(text: str) -> str:
    """Put text on one line, with spaces for its control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
