"""Batches that are fitted side by side."""

import threading

import pandas as pd
import pytest

from tasks.engine import batches
from tasks.forecast import progress
from tasks.forecast.forecast import forecast
from tests.synthetic import actuals, inputs_of, walk


@pytest.mark.parametrize(("method", "threaded"), [("auto", True), ("ses", False)])
def test_threads_give_the_same_numbers_and_leave_optimisers_alone(monkeypatch, method, threaded):
    monkeypatch.setattr(batches, "BATCH_SIZE", 2)
    monkeypatch.setattr(batches.os, "cpu_count", lambda: 2)
    threads, fit = set(), progress.fit_job
    monkeypatch.setattr(
        progress, "fit_job", lambda batch: threads.add(threading.get_ident()) or fit(batch)
    )
    rows = [row for seed in range(5) for row in actuals(f"s{seed}", walk(seed, 12))]
    inputs = inputs_of(rows, f'[project]\nrules = 2\n[series."s*"]\nmethod = "{method}"')
    table = forecast(inputs, mapper=progress.with_progress).table
    monkeypatch.setattr(batches.os, "cpu_count", lambda: 1)
    pd.testing.assert_frame_equal(table, forecast(inputs).table, check_exact=True)
    assert bool(threads - {threading.get_ident()}) == threaded
