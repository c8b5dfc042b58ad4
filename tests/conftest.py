import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from support import SHARED, Study


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip(f"no real records at {SHARED}; set WINDTAIL_TEST_DATA")
    return SHARED


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path)


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The built-in example, run as it comes. Its tests carry `xdist_group("example")`."""
    study = Study(tmp_path_factory.mktemp("example"), name="example")
    study.said = study.run()
    return study
