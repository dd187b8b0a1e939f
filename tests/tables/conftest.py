import pytest
from tables.sheets import notes


@pytest.fixture(autouse=True)
def said():
    """`said()` is every note of this test so far."""
    with notes() as text:
        yield text
