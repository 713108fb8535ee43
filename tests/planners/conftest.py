"""These need MPXJ and Java. `make test-planners` runs them."""

import shutil

import pytest


@pytest.fixture(scope="session", autouse=True)
def needs_java():
    if not shutil.which("java"):
        pytest.skip("Java is not installed")
