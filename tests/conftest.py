import importlib
import os
import sys

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from support import LARGE_PACKAGES, ROOT, SHARED, Study
from xarray.backends.file_manager import FILE_CACHE


def pytest_configure(config):
    """A test skips where its large package is absent. In CI that is an error."""
    if not (os.environ.get("CI") and config.getoption("markexpr") == "slow"):
        return
    for name in LARGE_PACKAGES:
        try:
            importlib.import_module(name)
        except ImportError as error:
            raise pytest.UsageError(f"CI needs {name} for the slow tests: {error}") from None


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip(f"no real records at {SHARED}; see tests/data/registry.toml")
    return SHARED


@pytest.fixture(autouse=True)
def close_netcdf_files():
    """The NetCDF library can crash on a file with text in it, as ERA5's, that is open twice.

    So no test leaves one open for the next. xarray opens a file again if it is still needed.
    """
    yield
    while FILE_CACHE:
        _, file = FILE_CACHE.popitem()
        file.close()


@pytest.fixture(autouse=True)
def close_figures():
    """pyplot keeps every figure until it is closed, and a later test would find them."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path)


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """A simulated summer study of 2,200 cells. Its tests carry `xdist_group("example")`."""
    study = Study(tmp_path_factory.mktemp("example"), name="example")
    study.arguments = ["--configfile", str(ROOT / "tests/data/summer.yaml")]
    study.said = study.run()
    return study
