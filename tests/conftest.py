"""Fixtures for every test: a home of their own, a real Neo4j, Chromium, and the shared data sets."""

import os
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from tcgraph import server
from tcgraph.server import java

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def pytest_make_parametrize_id(val, argname):
    """Compressed bytes hold the time at which they were made, but both processes need one name for a test."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`make test` runs two processes, each with a Neo4j of its own and about half of the tests that need one.

    A server at TCGRAPH_TEST_URI would be shared, so then one process takes them all.
    """
    for item in items:
        is_of_store = item.path.parent.name == "store" or os.environ.get("TCGRAPH_TEST_URI")
        half = "neo4j-store" if is_of_store else "neo4j-commands"
        needs_server = {"neo4j", "neo4j_home"} & set(getattr(item, "fixturenames", ()))
        # A file's tests stay together, so that its kernels and fixtures are made by one process.
        item.add_marker(pytest.mark.xdist_group(half if needs_server else item.path.stem))


@pytest.fixture(scope="session", autouse=True)
def isolated_home(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    """Hide the developer's server and home from every test, and from the commands that it runs."""
    # The space holds every test to paths that have one.
    home = tmp_path_factory.mktemp("tcgraph home")
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        patch.setenv("TCGRAPH_HOME", str(home))
        patch.setenv("TCGRAPH_HEAP", "1g")
        # Else each of the many commands that tests start compiles the package again.
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        yield home
        patch.setenv("TCGRAPH_HOME", str(home))
        server.stop()


def java_for_small_jobs(folder: Path) -> Path:
    """Java without its optimising compiler, which takes more time than it saves on the tests' tiny graphs."""
    script = folder / "java"
    script.write_text(f'#!/bin/sh\nexec {shlex.quote(java.executable())} -XX:TieredStopAtLevel=1 "$@"\n')
    script.chmod(0o755)
    return script


@pytest.fixture(scope="session")
def neo4j_home(isolated_home: Path, pytestconfig: pytest.Config) -> Path:
    """The TCGRAPH_HOME of a real local server, which runs until the last test ends."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TCGRAPH_HOME", str(isolated_home))
        if pytestconfig.option.markexpr == "not long" and os.name == "posix":
            patch.setenv("TCGRAPH_JAVA", str(java_for_small_jobs(isolated_home)))
        server.ensure_running()
    return isolated_home


@pytest.fixture(scope="session")
def neo4j(request: pytest.FixtureRequest) -> Iterator[server.Address]:
    """The server that the tests use: the one at TCGRAPH_TEST_URI, else the local one."""
    uri = os.environ.get("TCGRAPH_TEST_URI")
    with pytest.MonkeyPatch.context() as patch:
        if uri:
            address = server.Address(uri, "neo4j", os.environ.get("TCGRAPH_TEST_PASSWORD", ""))
            patch.setenv("NEO4J_URI", address.uri)
            patch.setenv("NEO4J_USERNAME", address.user)
            patch.setenv("NEO4J_PASSWORD", address.password)
        else:
            patch.setenv("TCGRAPH_HOME", str(request.getfixturevalue("neo4j_home")))
            address = server.ensure_running()
            patch.undo()
        yield address


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("there is no chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture(scope="session")
def shared_data() -> Path:
    """The folder of real data sets beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real data sets are not in ../shared/data beside the checkout")
    return folder
