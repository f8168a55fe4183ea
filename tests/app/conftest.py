import os

import pytest

from tests.driving import Visitor, chromium, serving


@pytest.fixture(scope="package")
def browser():
    try:
        with chromium() as found:
            yield found
    except FileNotFoundError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))


@pytest.fixture(scope="package")
def server(browser):
    with serving() as running:
        yield running
        assert not running.errors(), running.errors()


@pytest.fixture
def visitor(browser, server):
    """Every browser test also checks that no script failed and that no request left the server."""
    person = Visitor(browser, server)
    yield person
    faults = list(person.faults)
    person.context.close()
    assert not faults
