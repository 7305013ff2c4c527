"""Laws 10 to 12 on offices that err: two ways to the same figures must give the same numbers."""

import tomllib
from copy import copy
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import pytest
from pandas.testing import assert_frame_equal

from tasks.project.settings import Settings
from tests.rules3.books import Figure, InMemory
from tests.rules3.diary import FIRST, LAST, Diary

pytestmark = pytest.mark.slow
NUMBERS = ["value", "lower80", "upper80", "lower95", "upper95"]


@dataclass
class Office:
    """After some months of a diary. Each test works on a copy of its books."""

    diary: Diary
    stored: InMemory

    @property
    def today(self):
        return self.diary.today + timedelta(days=1)

    @property
    def year(self):
        return self.diary.running + 1

    def books(self, toml=None):
        books = copy(self.stored)
        if toml:
            books.settings = Settings.model_validate(tomllib.loads(toml))
        return books

    def numbers(self, books, **scenario):
        return books.forecast(self.today, self.year, **scenario)[NUMBERS]

    @cached_property
    def plain(self):
        return self.numbers(self.stored)


def office_of(seed):
    diary = Diary(seed, noise=0.03)
    books = InMemory(diary.toml)
    diary.open(books)
    for _ in zip(range(6 + seed % 8), diary.days(14), strict=False):
        pass
    return Office(diary, books)


@pytest.fixture(scope="module", params=[0, 1, 2])
def office(request):
    return office_of(request.param)


def assert_same(one, other):
    assert_frame_equal(one, other, rtol=1e-9)


def test_10_sending_every_figure_again_changes_nothing(office):
    """But for rates, whose table also says which of them are unchanged."""
    books = office.books()
    books.file(office.today, [f for f in office.diary.stored.values() if f.series != "rate"])
    assert_same(office.numbers(books), office.plain)


def test_11_a_scenario_on_the_rate_equals_storing_it(office):
    books = office.books()
    for year in range(office.year, office.year + 5):
        books.set(office.today, Figure("rate", "draft", year, 81))
    supposed = office.numbers(office.stored, set={"rate": 81})
    assert_same(supposed, office.numbers(books))
    assert not supposed.equals(office.plain)


def test_11_a_scenario_without_a_measure_equals_its_repeal(office):
    books = office.books(office.diary.toml + "\n[scenario.off]\nmeasures = { Cut = false }")
    cut = Figure("a", "measure", office.year, -70, "Cut", True)
    books.set(office.diary.today, cut)
    books.set(office.diary.today, Figure("a", "draft", office.year, 950))
    supposed, with_it = office.numbers(books, scenario="off"), office.numbers(books)
    books.set(office.today, cut._replace(value=0))
    assert_same(supposed, office.numbers(books))
    assert not supposed.equals(with_it)


def test_12_an_entry_on_one_tax_moves_no_other(office):
    books = office.books()
    books.versions = books.versions[books.versions["series"] != "total"]  # its decisions
    before = office.numbers(books)
    entries = {"growth": 9, "draft": 1200, "measure": 30, "judgement": -8, "decision": 1100}
    for kind, value in entries.items():
        books.set(office.today, Figure("a", kind, office.year, value))
    moved = office.numbers(books)
    assert_same(moved.loc["b"], before.loc["b"])
    assert moved.loc[("a", office.year), "value"] == pytest.approx(1100)


def test_12_a_part_that_is_zero_changes_nothing_in_its_sum(office):
    zeros = range(FIRST if office.diary.first_month > 1 else LAST, LAST + 1)
    toml = office.diary.toml.replace("['a', ", "['inner', ") + "\n[series.inner]\n"
    without = office.numbers(office.books(toml + 'sum = ["a"]'))
    books = office.books(toml + 'sum = ["a", "-new"]\n[series.new]')
    books.file(office.diary.opened, [Figure("new", "actual", year, 0) for year in zeros])
    assert_same(
        office.numbers(books).drop("new", level="series").sort_index(), without.sort_index()
    )
