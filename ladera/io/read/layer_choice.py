"""A choice of layers, as the user types it: A,B for several, !A for all others, and * for any letters."""

import re

from ladera.io.read.text import plain_name


def chosen_layers(names: list[str], choice: str) -> set[str]:
    """Return the layers that a choice keeps."""
    wanted: set[str] = set()
    unwanted: set[str] = set()
    terms = _terms(names, choice)
    for term, is_negated in terms:
        (unwanted if is_negated else wanted).update(_named(term, names))
    only_leaves_out = all(is_negated for _, is_negated in terms)
    return (set(names) if only_leaves_out else wanted) - unwanted


def unknown_layers(names: list[str], choice: str) -> list[str]:
    """List the terms of a choice that name no layer."""
    return [term for term, _ in _terms(names, choice) if not _named(term, names)]


def _terms(names: list[str], choice: str) -> list[tuple[str, bool]]:
    """Split a choice into names, each with whether it is left out. A layer's own name may hold a comma."""
    if _named(choice, names):
        return [(choice, False)]
    terms = filter(None, map(str.strip, choice.split(",")))
    return [(term.removeprefix("!"), term.startswith("!")) for term in terms]


def _named(term: str, names: list[str]) -> list[str]:
    """List the layers of a name, and those under a KML folder of that name."""
    pattern = re.escape(f"/{plain_name(term)}/").replace(r"\*", "[^/]*", 3)
    return [name for name in names if re.search(pattern, f"/{plain_name(name[:300])}/")]
