import pytest

from iipref.crosscheck import open_oracle


@pytest.fixture(scope="session", params=["cpsat", "cbc"])
def oracle(request):
    with open_oracle(request.param) as session:
        yield session
