import logging

import pytest


@pytest.fixture
def caplog(caplog, monkeypatch):
    """Sees notices even after a test of the command line has routed them to stderr alone."""
    monkeypatch.setattr(logging.getLogger("turnpoint"), "propagate", True)
    monkeypatch.setattr(logging.getLogger("turnpoint"), "handlers", [])
    return caplog
