"""Fixtures for what lives outside the checkout: shared data and Chromium."""

import contextlib
import gc
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent

# Idle BLAS threads spin, which slows the other test process several times over.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(100_000)  # As the command does; sweeping pandas and its kin is slow.
# A shell starts `make test &` with Ctrl-C ignored, and every child process would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
# For a long search: pytest tests/study/test_fuzz.py --hypothesis-profile thorough
settings.register_profile(
    "thorough", settings.get_profile("seeded"), derandomize=False, max_examples=3000
)
settings.load_profile("seeded")


def _absent(reason):
    if os.environ.get("CI") and not os.environ.get("GEONET_TESTS_MAY_SKIP"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEONET_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def shared_data():
    """The folder of outside data."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        _absent("../shared/data is not beside the checkout")
    return folder


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
    if path is None:
        _absent("Chromium is not on PATH")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A page that can reach files and loopback only. Fails the test on any other request or on
    a script error."""
    context = browser.new_context(viewport={"width": 1366, "height": 850})
    page = context.new_page()
    faults = []

    def allow_local(route):
        if route.request.url.startswith(("file:", "data:", "blob:", "http://127.0.0.1:")):
            route.continue_()
        else:
            faults.append(f"request to {route.request.url}")
            route.abort()

    context.route("**/*", allow_local)
    context.on("weberror", lambda event: faults.append(f"script error: {event.error}"))
    yield page
    context.close()
    assert faults == []


@pytest.fixture
def link():
    """Make a symbolic link. Windows lets few users do so, and Wine only pretends to."""

    def make(path, target):
        with contextlib.suppress(OSError):
            path.symlink_to(target)
        if not path.is_symlink():
            pytest.skip("Symbolic links cannot be made here")

    return make


@pytest.fixture
def geonet_command(tmp_path):
    """Run the real command in a scratch folder."""

    def run(*arguments):
        command = [sys.executable, "-m", "geonet", *map(str, arguments)]
        return subprocess.run(
            command, cwd=tmp_path, capture_output=True, errors="replace", check=False
        )

    return run
