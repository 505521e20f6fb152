import warnings

import pytest

from iipref import InputWarning
from iipref.formats import read_model


@pytest.fixture
def load(tmp_path):
    """Read `content` as a file, and return its problem. It must give just the warnings that are named."""

    def run(content, *expected_warnings, name="model", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            model = read_model(path, **options)
        messages = [str(each.message).removeprefix(f"{path}, ") for each in caught]
        assert all(each.category is InputWarning for each in caught)
        assert len(messages) == len(expected_warnings), messages
        for message, expected in zip(messages, expected_warnings, strict=True):
            assert expected in message
        return model.problem

    return run
