"""Law 10: a figure contains what was known on its day, and gains exactly what has changed since."""

import pytest
from pytest import approx

from tests.rules3.books import InMemory, OnDisk
from tests.rules3.diary import Diary


def keep(diary, books, acts):
    diary.open(books)
    checked = 0
    for day in diary.days(acts):
        values = books.forecast(day, diary.running + 1)["value"].to_dict()
        truth = {(series, year): diary.truth(year)[series] for series, year in values}
        assert values == approx(truth, rel=1e-6), "\n".join([diary.toml, *diary.log])
        checked += len(values)
    assert checked


# They cover years, months, quarters, three fiscal years, and a rise that only the office knows.
@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3, 18])
def test_an_honest_office_gets_the_truth_on_every_day(seed):
    diary = Diary(seed)
    keep(diary, InMemory(diary.toml), acts=12)


@pytest.mark.slow
def test_so_it_does_through_files_and_set(tmp_path):
    diary = Diary(9)
    keep(diary, OnDisk(diary.toml, tmp_path / "p"), acts=6)
