import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "ladera", derandomize=True, deadline=None, database=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("ladera")


@pytest.fixture(scope="session")
def data():
    """The folder of public reference files, which are not ours to ship."""
    folder = os.environ.get("LADERA_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set LADERA_DATA to the folder of reference files")
    return Path(folder)
