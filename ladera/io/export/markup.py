"""Users' text in XML and HTML."""

import html
import re

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def escaped(text: object) -> str:
    """Safe as an element's content, and as an attribute's value."""
    return html.escape(NOT_IN_XML.sub(" ", str(text)))
