import pytest

from tests.reviews.travelling import Office, welding


@pytest.fixture
def tank(ana, api):
    return Office.on(ana, api, welding())
