import pytest

from iipref.compiling.loader import loader_of
from iipref.sparse import kernel


@pytest.fixture(scope="session", autouse=True)
def compiled():
    assert loader_of(kernel.__name__).kernel(wait=True)


@pytest.fixture
def uncompiled(monkeypatch):
    monkeypatch.setattr(loader_of(kernel.__name__), "kernel", lambda build=True: None)
