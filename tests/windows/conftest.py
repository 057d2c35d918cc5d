import shutil

import pytest

from tests.windows.wine import Windows


@pytest.fixture(scope="session")
def windows(tmp_path_factory):
    """Windows with Python and Ladera. The tests fail, and do not skip, if it cannot be made."""
    machine = Windows(tmp_path_factory.mktemp("windows"))
    try:
        machine.start()
        machine.install_python()
        machine.install_ladera()
        yield machine
    finally:
        machine.stop()
        shutil.rmtree(machine.folder, ignore_errors=True)  # it takes 2 GB
