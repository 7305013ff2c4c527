"""Rounded amounts add up, and rows keep the project file's order."""

import tomllib

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis
from hypothesis import strategies as st

from tasks.present.views.ranking import Place, Rest, tree, whole_levels
from tasks.present.views.rounding import Rounding
from tasks.project.general import Project
from tasks.project.settings import Settings


def settings_of(**sums):
    tables = (f"[series.{n}]\n" + (f"sum = {p.split()}" if p else "") for n, p in sums.items())
    return Settings.model_validate(tomllib.loads("\n".join(tables)))


NESTED = settings_of(a="", b="", c="", inner="c b a", d="", total="inner -d e", e="")


@hypothesis(max_examples=60)
@given(
    st.lists(st.floats(-1e5, 1e5), min_size=5, max_size=5), st.sampled_from([0.01, 0.1, 0.5, 1000])
)
def test_the_rounded_parts_add_up_at_every_level(amounts, step):
    values = dict(zip("abcde", amounts, strict=True))
    values["inner"] = sum(amounts[:3])
    values["total"] = values["inner"] - values["d"] + values["e"]
    shown = Rounding.of(Project(round_to=step), "mCHF", []).tree(NESTED, values)
    assert shown["a"] + shown["b"] + shown["c"] == pytest.approx(shown["inner"], abs=1e-7)
    assert shown["inner"] - shown["d"] + shown["e"] == pytest.approx(shown["total"], abs=1e-7)
    assert abs(shown["total"] - values["total"]) <= 0.50001 * step
    for name, value in values.items():
        assert abs(shown[name] - value) <= 1.00001 * step
        assert shown[name] / step == pytest.approx(round(shown[name] / step), abs=1e-6)
        assert value or not shown[name]


def test_a_round_figure_keeps_its_value_and_a_half_goes_away_from_zero():
    rounding = Rounding(1, 0)
    assert rounding.split(54, [50, 1.3, 1.4, 1.3]) == [50, 1, 2, 1]
    assert [rounding.one(value) for value in (2.5, -2.5, 0.49)] == [3, -3, 0]


def test_a_sum_with_a_figure_of_its_own_does_not_bend_its_parts():
    values = {"a": 1.4, "b": 1.4, "c": 1.4, "inner": 5.0}
    assert Rounding(1, 0).tree(NESTED, values) == {"a": 1, "b": 1, "c": 1, "inner": 5}


@pytest.mark.parametrize(
    ("round_to", "sizes", "decimals"),
    [(None, [2050, 23], 1), (None, [2.05, 0.1, 0.02], 3), (0.25, [9], 2), (1000, [9], 0)],
)
def test_the_decimals_follow_round_to_or_the_sizes(round_to, sizes, decimals):
    assert Rounding.of(Project(round_to=round_to), "mCHF", sizes).decimals == decimals


def test_lines_keep_the_files_order_with_a_sums_parts_together():
    assert [place.name for place in tree(NESTED)] == ["a", "b", "c", "inner", "d", "e", "total"]
    on_top = settings_of(total="b a", a="", b="")
    assert [place.name for place in tree(on_top)] == ["total", "a", "b"]


@pytest.mark.parametrize(
    ("most", "rows"),
    [
        (7, ["a", "b", "c", "inner", "d", "e", "total"]),
        (6, ["inner", "d", "e", "total"]),
        (3, ["inner", {"d": -1, "e": 1}, "total"]),
    ],
)
def test_levels_are_whole_or_the_rest_is_gathered(most, rows):
    shown = whole_levels(NESTED, tree(NESTED), dict.fromkeys(NESTED.series, 1), most)
    assert [row.name if isinstance(row, Place) else row.weights for row in shown] == rows


def test_a_part_that_stands_with_a_wider_sum_is_gathered_in_the_other():
    settings = settings_of(memo="a x", total="a b c", a="", b="", c="", x="")
    shown = whole_levels(settings, tree(settings), dict.fromkeys(settings.series, 1), 9)
    assert shown[:3] == [Place("memo", 0, 1), Place("x", 1, 1, "memo"), Rest({"a": 1}, 1)]
