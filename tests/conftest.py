import gc
import os

import pytest
from hypothesis import HealthCheck, settings

import wordstrata
from hostile import write_project
from support import DEMO, DEMO_KEYS, MINILM

# The processes of the test run already fill the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
gc.set_threshold(50_000)

# A test that needs one of these is marked `slow`, and is left out of the quick tier.
SLOW_FIXTURES = {"browser", "driver", "real_model", "long_build"}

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
def real_model():
    """Asked for by every test or fixture that downloads or runs a model. It names a small one."""
    return MINILM


@pytest.fixture(scope="session")
def long_build():
    """Asked for by every test or fixture that needs no model, and still takes seconds."""


@pytest.fixture(scope="session")
def demo_site(tmp_path_factory, own_cache, real_model):
    folder = tmp_path_factory.mktemp("demo")
    return wordstrata.build(DEMO, output=folder, overrides=DEMO_KEYS, jobs=1).parent


@pytest.fixture(scope="session")
def hostile_site(tmp_path_factory, own_cache, real_model):
    config = write_project(tmp_path_factory.mktemp("hostile"))
    return wordstrata.build(config, config.parent / "site", single_file=True, zip=True).parent


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark slow tests, and keep those that share a site or a module in one process."""
    for item in items:
        if not SLOW_FIXTURES.isdisjoint(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        shared = [name for name in ("demo_site", "hostile_site") if name in item.fixturenames]
        item.add_marker(pytest.mark.xdist_group(shared[0] if shared else item.path.stem))
