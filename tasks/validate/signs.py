"""Revenue with the wrong sign. Ledgers keep it in credit, as a negative amount."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from tasks.errors import listed
from tasks.figures import counting
from tasks.kinds import OFFICIAL_KINDS
from tasks.numbers import exact
from tasks.validate.questions import Answer, Question
from tasks.validate.review import Review, actuals, measured
from tasks.validate.sentences import Row, Said
from tasks.words.messages import Message

# A whole ledger has about as much expense in debit as revenue in credit.
_LEAST_IN_CREDIT = 0.45  # of the file's amounts


def other_sign(review: Review) -> pd.DataFrame:
    """The official figures whose series' actuals, zeros aside, all have the other sign."""
    amounts = review.amounts[(review.amounts["added"] == "") & (review.amounts["value"] != 0)]
    official = amounts[amounts["new"] & amounts["kind"].isin(OFFICIAL_KINDS)]
    past = counting(actuals(amounts[amounts["series"].isin(official["series"])]))
    mean_sign = past.assign(sign=np.sign(past["value"])).groupby("series")["sign"].mean()
    opposed = official.index[official["series"].map(mean_sign) == -np.sign(official["value"])]
    return measured(opposed, np.ones(len(opposed)), opposed)


def say_other_sign(figure: Row, _: Row, __: Row) -> Said:
    name = f"{figure.series} {figure.period} ({figure.kind})"
    return figure, Message("other_sign", figure=name, value=f"{exact(figure.value)} {figure.unit}")


def in_credit(figures: pd.DataFrame, settled: Collection[str], negated: bool) -> list[Question]:
    """Of a file's figures in the project's unit. The sign of the `settled` series is known."""
    past = actuals(figures[figures["money"] & (figures["value"] != 0)])
    past = past[~past["series"].isin(settled)]
    credit = past[past.groupby("series")["value"].transform("max") < 0]
    if credit["value"].abs().sum() <= _LEAST_IN_CREDIT * past["value"].abs().sum():
        return []
    names = tuple(credit["series"].unique())
    answers = () if negated else (Answer({"negate": True}),)
    cells = (credit["place"].iloc[0],)
    return [Question("in_credit", {"names": listed(names, 3)}, cells, answers, names)]
