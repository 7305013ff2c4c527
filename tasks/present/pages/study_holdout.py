"""The study's check of the retropolation, on early years whose split is in fact known."""

from collections.abc import Iterator
from dataclasses import replace

from tasks.errors import FiskalError
from tasks.evaluate.backtest import Backtest
from tasks.evaluate.retropolation import retropolation_table, summary
from tasks.present.pages import marks
from tasks.present.pages.blocks import Block
from tasks.present.pages.lines import Trace, time_chart
from tasks.present.pages.study_charts import WORDS
from tasks.present.views.history import History

MOST_HIDDEN = 10  # years, and at most a third of the split


def holdouts(test: Backtest, most: int) -> Iterator[Block]:
    inputs, settings = test.inputs, test.inputs.settings
    rules = {name: t.retropolate for name, t in settings.series.items() if t.retropolate}
    for name, rule in list(rules.items())[:most]:
        title = f"Retropolation of {settings.label(name)}"
        years = sorted(History.of(test.result, rule.part, inputs.start).actuals)
        if len(years) < 3:
            yield Block(title, [f"{rule.part} has too few actuals to hide some."])
            continue
        year = int(years[min(MOST_HIDDEN, len(years) // 3)])
        others = {n: settings.series[n].model_copy(update={"retropolate": None}) for n in rules}
        del others[name]
        alone = settings.model_copy(update={"series": settings.series | others})
        said = f"The split is hidden before {year}, and computed from the later years."
        try:
            table = retropolation_table(replace(inputs, settings=alone), year)
        except FiskalError as error:
            yield Block(title, [said, str(error)])
            continue
        charts = []
        for series, own in table.groupby("series", sort=False):
            traces = [
                Trace(label, pen, dict(zip(own["period"], own[key], strict=True)))
                for key, label, pen in (
                    ("actual", "Actual", marks.ACTUAL),
                    ("value", "Regression", marks.RIVALS[0]),
                    ("constant_share", "Constant share", marks.RIVALS[1]),
                )
            ]
            unit = WORDS.unit(inputs.units[name])
            charts.append(time_chart(WORDS, settings.label(str(series)), unit, traces))
        yield Block(title, [said, *summary(table)], charts)
