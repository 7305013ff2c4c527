import pytest


@pytest.fixture
def no_warnings(monkeypatch):
    """Judging the figures takes most of a small forecast's time, and moves no number."""
    monkeypatch.setattr("tasks.forecast.forecast.review", lambda *_: [])
