"""What holds for all of the source."""

import doctest
import importlib
import re
from collections import Counter
from pathlib import Path

import pytest

import ladera

PACKAGE = Path(ladera.__file__).parent
SOURCES = {
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): file.read_text(encoding="utf-8")
    for file in sorted(PACKAGE.rglob("*.py"))
}
# The public functions' examples need files, so they run with the manual.
WITH_EXAMPLES = [name for name, text in SOURCES.items() if ">>> " in text and not name.startswith("ladera.api.")]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_in_docstrings_run(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert attempted and not failed


def test_no_two_classes_share_a_name():
    names = Counter(re.findall(r"^class ([A-Z]\w*)", "\n".join(SOURCES.values()), re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []
