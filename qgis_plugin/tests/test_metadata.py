import configparser
import zipfile

import pytest

from qgis_plugin.make_zip import main

# QGIS's plug-in repository refuses a ZIP without these.
REQUIRED = {"name", "description", "version", "qgisMinimumVersion", "author", "email", "about", "tracker", "repository"}
GIVEN = {
    "email": "publisher@example.org",
    "repository": "https://example.org/code",
    "tracker": "https://example.org/faults?label=plug%20in",
}


def metadata_of(folder, flags):
    main([str(folder), *flags])
    parser = configparser.ConfigParser()
    parser.optionxform = str
    with zipfile.ZipFile(next(folder.glob("*.zip"))) as archive:
        parser.read_string(archive.read("ladera_qgis/metadata.txt").decode())
    return dict(parser["general"])


def test_the_publisher_s_values_complete_the_metadata(tmp_path, capsys):
    metadata = metadata_of(tmp_path, [f"--{name}={value}" for name, value in GIVEN.items()])
    assert metadata.keys() >= REQUIRED
    assert metadata.items() >= GIVEN.items()
    assert metadata["homepage"] == GIVEN["repository"]
    assert metadata["supportsQt6"] == "True"
    assert "also give" not in capsys.readouterr().out


def test_no_value_is_invented_and_the_missing_ones_are_named(tmp_path, capsys):
    metadata = metadata_of(tmp_path, ["--email="])
    assert REQUIRED - metadata.keys() == {"email", "repository", "tracker"}
    assert "also give make: PLUGIN_EMAIL, PLUGIN_REPOSITORY, PLUGIN_TRACKER." in capsys.readouterr().out


@pytest.mark.parametrize(("flag", "said"), [("--email=me", "an e-mail address"), ("--tracker=x.org", "a web address")])
def test_a_malformed_value_is_refused(tmp_path, flag, said):
    with pytest.raises(SystemExit, match=f"but must be {said}"):
        main([str(tmp_path), flag])
    assert not any(tmp_path.iterdir())
