"""Notices on the office's own figures."""

from tests.synthetic import actuals, figure, forecast_of

FLAT = [*actuals("a", [300] * 12), *actuals("b", [100] * 12)]
SUM = '[project]\nrules = 2\n[series.a]\n[series.b]\n[series.all]\nsum = ["a", "b"]\n'


def values_of(code, notices):
    return [notice.values for notice in notices if notice.code == code]


def test_printed_parts_are_compared_with_their_total_and_older_drafts_are_not():
    draft = figure("a", 2027, 290, "draft", "2026-05-15")

    def printed(total):
        amounts = {"a": 310, "b": 105, "all": total}
        return [figure(name, 2027, v, "budget", "2026-10-20") for name, v in amounts.items()]

    assert values_of("official_parts", forecast_of([*FLAT, draft, *printed(415)], SUM)[1]) == []
    [notice] = values_of("official_parts", forecast_of([*FLAT, draft, *printed(450)], SUM)[1])
    assert (notice["official"], notice["other"]) == (450, 415)
