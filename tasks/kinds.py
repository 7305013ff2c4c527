"""The kinds of figure."""

ACTUAL, FORECAST, MEASURE = "actual", "forecast", "measure"
OFFICIAL_KINDS = ("draft", "estimate", "budget", "plan")
JUDGEMENT, DECISION = "judgement", "decision"
GROWTH = "growth"  # the office's own growth rate of a tax, in per cent
LEVELS = (*OFFICIAL_KINDS, DECISION)  # the office's figures that state the whole amount
CHANGES = (MEASURE, JUDGEMENT)  # those that state a part of it
NAMED_KINDS = (MEASURE, JUDGEMENT, DECISION)  # each needs a `name`, and may be lasting
KINDS = (ACTUAL, *OFFICIAL_KINDS, FORECAST, *NAMED_KINDS, GROWTH)
