"""The README and the manual do what they show."""

import doctest
import inspect
import re
import shutil
from typing import get_args

import pytest

import ladera
from docs import make_reference, make_settings
from ladera.cli import COMMANDS, main
from ladera.study.settings import ROOF_DEFAULTS
from tests.io.download.services import offline_services
from tests.manual import PAGES, ROOT, anchors, blocks, commands, furnish, prose

pytestmark = pytest.mark.slow

FUNCTIONS = [name for name in ladera.__all__ if inspect.isfunction(getattr(ladera, name))]
WITH_CODE = [page for page in PAGES if any(kind == "python" or [*commands(text)] for kind, text in blocks(page))]


@pytest.fixture(scope="module")
def furnished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    furnish(folder)
    return folder


@pytest.fixture
def services(tmp_path, monkeypatch):
    """What `fetch` and `qgis install` reach: stand-ins on this machine, and a profile that is not the user's."""
    monkeypatch.setenv("QGIS_CUSTOM_CONFIG_PATH", str(tmp_path / "qgis"))
    with offline_services(monkeypatch, tmp_path) as server:
        server.add_sample_site()
        yield


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.name)
def test_a_page_runs_from_top_to_bottom_and_prints_what_it_shows(
    page, furnished, services, tmp_path, monkeypatch, capsys
):
    shutil.copytree(furnished, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("ladera.api.demo.SAMPLE", tmp_path / "sample_dem")
    names, printed = {"ladera": ladera}, None
    for language, text in blocks(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
            printed = capsys.readouterr().out
        elif language == "text" and printed is not None:
            assert printed == text
        else:
            printed = None
            for words in commands(text):
                code = main(words)
                printed, complaint = capsys.readouterr()
                judged = words[0] == "check" and "Faulty tables" in printed  # and so exits 1
                assert code == judged, f"ladera {' '.join(words)}\n{printed}{complaint}"


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "optimize"])
def test_the_example_in_a_public_functions_docstring_runs(name, furnished, services, tmp_path, monkeypatch):
    shutil.copytree(furnished, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("ladera.api.demo.SAMPLE", tmp_path / "sample_dem")
    example = doctest.DocTestParser().get_doctest(getattr(ladera, name).__doc__, {"ladera": ladera}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_every_command_is_shown():
    shown = {words[0] for page in PAGES for _, text in blocks(page) for words in commands(text)}
    assert shown >= set(COMMANDS)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r'(?:\]\(|src=")(?!\w+:)([^)"]+)', prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in prose(PAGES[0])] == []


@pytest.mark.parametrize("maker", [make_settings, make_reference])
def test_a_generated_page_is_that_of_the_code(maker):
    assert maker.PAGE.read_text(encoding="utf-8") == maker.page(), "run `make docs`"


@pytest.mark.parametrize("name", [name for name in ladera.__all__ if inspect.isfunction(getattr(ladera, name))])
def test_every_parameter_of_a_public_function_is_documented(name):
    function = getattr(ladera, name)
    parameters = inspect.signature(function).parameters
    names = set(parameters) - {"options"}
    if "options" in parameters:
        (options,) = get_args(parameters["options"].annotation)
        names |= set(options.__annotations__)
    assert set(", ".join(re.findall(r"^(\w.*) : ", inspect.getdoc(function), re.MULTILINE)).split(", ")) == names


def test_the_roof_defaults_are_those_of_the_code():
    table = prose(ROOT / "docs" / "structures.md").split("| key | on a roof |")[1].split("\n\n")[0]
    shown = {}
    for keys, values in re.findall(r"^\| (`.*`) \| (.*) \|$", table, re.MULTILINE):
        shown.update(zip(keys.replace("`", "").split(", "), map(float, values.split(", ")), strict=True))
    assert shown == ROOF_DEFAULTS
