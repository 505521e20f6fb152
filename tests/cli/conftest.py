import json

import pytest


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Write text, or else JSON, into an empty current folder."""
    monkeypatch.chdir(tmp_path)

    def save(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
        return name

    return save
