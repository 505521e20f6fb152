import functools

import pytest

from iipref.lattice import engine, paths


@pytest.fixture(scope="session")
def compiled():
    assert paths.load_kernel(wait=True)
    return paths._loaded[0]


@pytest.fixture(scope="session")
def compiled_finder(compiled):
    assert paths.load_finder(wait=True)
    return paths._finder_loaded[0]


@pytest.fixture(scope="session")
def compiled_route(compiled):
    assert paths.load_direct(wait=True)
    return paths._direct_loaded[0]


@pytest.fixture(autouse=True)
def general_search(monkeypatch):
    """The direct route would take most problems from the code that a test is about, once it is loaded."""
    monkeypatch.setattr(paths, "_DIRECT_VARIABLES", range(0))


@pytest.fixture
def use(monkeypatch, compiled):
    """Force a path (exact, compiled or uncompiled), and the coordinates (lattice or own)."""

    def force(path, coordinates=None):
        if path == "exact":
            monkeypatch.setattr(paths, "_loaded", [])
            monkeypatch.setattr(paths, "load_kernel", lambda build: False)
        else:
            kernel = functools.partial if path == "uncompiled" else compiled
            monkeypatch.setattr(paths, "_loaded", [kernel])
            monkeypatch.setattr(paths, "_COMPILED_FROM_DIMENSION", 1)
        if coordinates:
            monkeypatch.setattr(engine, "suits_original_variables", lambda region: coordinates == "own")

    return force
