"""Each stage by itself, on numbers that can be followed by hand."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from models.method import PROJECT
from tasks.engine.adjust import adjust
from tasks.engine.aggregate import aggregate
from tasks.engine.combine import combine, models_of
from tasks.engine.refit import fit_job, refit
from tasks.engine.replay import Plan, replay
from tasks.engine.retropolate import retropolate
from tasks.engine.rules import context_of
from tasks.engine.select import select
from tasks.engine.update import update
from tasks.project.scenario import Scenario
from tests.synthetic import actuals, figure, inputs_of, walk

RULES = "[project]\nrules = 3\n"
LINE = actuals("a", range(910, 1001, 10))  # 2016 to 2025


def context(rows, toml):
    return context_of(inputs_of(rows, RULES + toml))


def net_of(context):
    return adjust(update(context, retropolate(context, select(context))))


def combined_of(context):
    net = net_of(context)
    models = models_of(context, net).items()
    return combine(context, net, *(refit(context, name, members, net) for name, members in models))


def in_year(known, by_year, year):
    return by_year[..., year - known.rounds.start]


def today(batch):
    """2026 to 2030."""
    return batch.choices[PROJECT].forecasts.value[0, -1].tolist()


def test_the_stages_run_in_this_order_with_one_refit_for_each_model():
    rows = [row for s in range(3) for row in actuals(f"s{s}", walk(s))]
    toml = '[series."s*"]\nmethod = "rhw+ar2"\n[series.s0]\nmethod = ["rhw(k=inf)", "auto"]'
    names = []

    def run(name, stage, *arguments):
        names.append(name)
        return stage(*arguments)

    replay(inputs_of(rows, RULES + toml), Plan(), run=run)
    assert names[:4] == ["select vintages", "retropolate", "update", "adjust"]
    assert sorted(names[4:7]) == ["refit ar2", "refit auto", "refit rhw"]
    assert names[7:] == ["combine", "assume", "amend", "aggregate", "intervals", "join"]


def test_select_gives_each_round_the_version_that_it_knew():
    rows = [
        figure("a", 2023, 100, published="2024-03-01"),
        figure("a", 2023, 105, published="2025-03-01"),
        figure("a", 2024, 110, published="2025-03-01"),
        figure("a", 2027, 7, "measure", name="Cut"),
        figure("a", 2027, 120, "draft", "2026-02-01"),
    ]
    (known,) = select(context(rows, "[series.a]"))
    by_round = dict(
        zip(known.rounds.years, in_year(known, known.history.annual[0], 2023), strict=True)
    )
    assert (by_round[2024], by_round[2026]) == (100, 105)
    assert np.isnan(by_round[2023])
    assert np.nanmax(known.facts.draft) == 120
    assert known.effect is None  # nothing is computed yet


def test_retropolate_extends_the_split_backwards_and_splits_a_newer_total():
    canton = np.arange(10.0, 22)  # 2013 to 2024
    rows = [*actuals("canton", canton, 2024), *actuals("total", [*(100 + 5 * canton), 410])]
    rows += [*actuals("jp", 2 * canton[2:], 2024), *actuals("np", 100 + 3 * canton[2:], 2024)]
    toml = '[series."?p"]\nmethod = "rw"\n[series.total]\nsum = ["jp", "np"]\n'
    toml += 'retropolate = { part = "jp", rest = "np", from = ["canton"] }'
    known = retropolate(given := context(rows, toml), select(given))[0]
    history = known.history.annual[:, -1]
    assert list(known.names) == ["jp", "np"]
    assert in_year(known, history, 2013) == approx([20, 130])
    assert in_year(known, history, 2025) == approx([84, 326])  # twice 2024's
    assert np.isnan(in_year(known, known.facts.actual[:, -1], 2013)).all()


def test_update_gives_a_draft_the_later_measure_and_rate():
    rows = [*LINE, *actuals("rate", [100] * 10, unit="%")]
    rows += [
        figure("a", 2027, 1000, "draft", "2026-05-01"),
        figure("a", 2027, -100, "measure", "2026-06-01", name="Cut"),
        figure("rate", 2027, 95, "draft", "2026-09-01", unit="%"),
    ]
    (known,) = update(given := context(rows, '[series.a]\nrate = "rate"'), select(given))
    assert known.facts.official[0, -1, 1] == approx(855)
    assert known.measures[0, -1] == approx([0, -95, 0, 0, 0])


def test_adjust_takes_out_measure_rate_and_break_and_can_put_them_back():
    rows = [*actuals("a", [100, 220, 250]), *actuals("rate", [1, 2, 2], unit="index")]
    rows.append(figure("a", 2025, 10, "measure", name="Rise"))
    (net,) = net_of(context(rows, '[series.a]\nrate = "rate"\nlink = { 2024 = 1.1 }'))
    years = np.arange(2023, 2026)[None, None] - net.known.rounds.start
    history = net.history.annual[..., years[0, 0]]
    assert history[0, -1] == approx([110, 110, 120])
    assert net.put_back(history, years)[0, -1] == approx([100, 220, 250])


def test_refit_fits_every_round_and_its_jobs_can_travel():
    def elsewhere(jobs):
        return [pickle.loads(pickle.dumps(fit_job(pickle.loads(pickle.dumps(j))))) for j in jobs]

    given = context([*LINE, figure("short", 2025, 5)], '[series."*"]\nmethod = "drift"')
    net = net_of(given)
    fits = refit(given, "drift", models_of(given, net)["drift"], net, elsewhere)
    (estimate,) = fits.by_batch[0].values()
    assert estimate.value[0, -1] == approx([1010, 1020, 1030, 1040, 1050])
    assert estimate.failure[0, 0]  # that round knew no actual
    assert (fits.series, fits.failed) == (2, ["short"])


def test_combine_takes_the_mean_of_the_first_method_that_has_a_forecast():
    (batch,) = combined_of(context(LINE, '[series.a]\nmethod = ["official+rw", "rw+drift"]'))
    assert today(batch) == approx([1005, 1010, 1015, 1020, 1025])
    assert batch.choices[PROJECT].taken[0, -1] == 1


@pytest.mark.parametrize(("scale", "factor"), [({}, 1), ({"a": -10}, 0.9)])
def test_assume_sets_a_year_by_growth_and_later_years_keep_theirs(scale, factor):
    rows = [*LINE, figure("a", 2027, 10, "growth", unit="%")]
    given = context(rows, '[series.a]\nmethod = "drift"')
    given = replace(given, inputs=replace(given.inputs, scenario=Scenario(scale=scale)))
    (batch,) = given.rules.assume(given, combined_of(given))
    assert today(batch)[:3] == approx(factor * np.array([1010, 1111, 1111 * 1030 / 1020]))


def test_amend_and_aggregate_add_a_judgement_and_share_out_a_decision():
    rows = [*actuals("a", [600] * 10), *actuals("b", [300] * 10)]
    rows += [
        figure("a", 2027, 100, "judgement", "2026-05-01", name="View"),
        figure("total", 2027, 900, "decision", "2026-06-01", name="Vote"),
    ]
    given = context(rows, '[series."?"]\nmethod = "rw"\n[series.total]\nsum = ["a", "b"]')
    amended = given.rules.amend(given, combined := combined_of(given))
    parts, total = aggregate(given, amended, combined)
    assert parts.facts.judgement[:, -1, 1] == approx([100, 0])
    assert parts.facts.decision[:, -1, 1] == approx([-70, -30])
    assert today(total) == approx([900] * 5)
    assert (total.facts.judgement[0, -1, 1], total.facts.decision[0, -1, 1]) == approx((100, -100))


def test_intervals_lie_around_the_value_and_widen_with_the_horizon():
    given = context(actuals("a", walk(1)), "[series.a]")
    combined = combined_of(given)
    totals = aggregate(given, given.rules.amend(given, combined), combined)
    (result,) = given.rules.intervals(given, totals)
    lower80, upper80, lower95, upper95 = result.choices[PROJECT].forecasts.bounds[0, -1].T
    assert (np.diff([lower95, lower80, today(result), upper80, upper95], axis=0) > 0).all()
    assert (np.diff(upper80 - lower80) > 0).all()
