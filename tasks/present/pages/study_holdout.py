"""The study's check of the retropolation, on early years whose split is in fact known."""

from collections.abc import Iterator
from dataclasses import replace

from tasks.errors import FiskalError
from tasks.evaluate.backtest import Backtest
from tasks.evaluate.retropolation import retropolation_table, summary
from tasks.present.pages import marks
from tasks.present.pages.blocks import Block
from tasks.present.pages.lines import Trace, time_chart
from tasks.present.views.history import History
from tasks.words.language import Words
from tasks.words.messages import translated

MOST_HIDDEN = 10  # years, and at most a third of the split


def holdouts(words: Words, test: Backtest, most: int) -> Iterator[Block]:
    inputs, settings = test.inputs, test.inputs.settings
    rules = {name: t.retropolate for name, t in settings.series.items() if t.retropolate}
    for name, rule in list(rules.items())[:most]:
        title = words("study.retropolation", series=settings.label(name))
        years = sorted(History.of(test.result, rule.part, inputs.start).actuals)
        if len(years) < 3:
            yield Block(title, [words("study.too_few_to_hide", series=rule.part)])
            continue
        year = int(years[min(MOST_HIDDEN, len(years) // 3)])
        others = {n: settings.series[n].model_copy(update={"retropolate": None}) for n in rules}
        del others[name]
        alone = settings.model_copy(update={"series": settings.series | others})
        hidden = words("study.hidden", year=year)
        try:
            table = retropolation_table(replace(inputs, settings=alone), year)
        except FiskalError as error:
            yield Block(title, [hidden, translated(words, error.args[0])])
            continue
        charts = []
        for series, rows in table.groupby("series", sort=False):
            traces = [
                Trace(words(label), pen, dict(zip(rows["period"], rows[key], strict=True)))
                for key, label, pen in (
                    ("actual", "role.actual", marks.ACTUAL),
                    ("value", "study.regression", marks.RIVALS[0]),
                    ("constant_share", "study.constant_share", marks.RIVALS[1]),
                )
            ]
            unit = words.unit(inputs.units[name])
            charts.append(time_chart(words, settings.label(str(series)), unit, traces))
        yield Block(title, [hidden, *(translated(words, text) for text in summary(table))], charts)
