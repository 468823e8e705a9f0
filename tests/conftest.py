import gc
import os

import pytest
from hypothesis import HealthCheck, settings

import wordstrata
from hostile import write_project
from support import DEMO, DEMO_KEYS

# The processes of the test run already fill the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
gc.set_threshold(50_000)

settings.register_profile(
    "quick",
    max_examples=40,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    os.environ["WORDSTRATA_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def demo_site(tmp_path_factory, own_cache):
    folder = tmp_path_factory.mktemp("demo")
    return wordstrata.build(DEMO, output=folder, overrides=DEMO_KEYS, jobs=1).parent


@pytest.fixture(scope="session")
def hostile_site(tmp_path_factory, own_cache):
    config = write_project(tmp_path_factory.mktemp("hostile"))
    return wordstrata.build(config, config.parent / "site", single_file=True, zip=True).parent


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a site or a module run in one process, which builds their fixtures once."""
    for item in items:
        shared = [name for name in ("demo_site", "hostile_site") if name in item.fixturenames]
        item.add_marker(pytest.mark.xdist_group(shared[0] if shared else item.path.stem))
