"""The kinds of figure."""

ACTUAL, FORECAST, MEASURE = "actual", "forecast", "measure"
OFFICIAL_KINDS = ("draft", "estimate", "budget", "plan")
JUDGEMENT, DECISION = "judgement", "decision"
NAMED_KINDS = (MEASURE, JUDGEMENT, DECISION)  # each needs a `name`, and may be lasting
KINDS = (ACTUAL, *OFFICIAL_KINDS, FORECAST, *NAMED_KINDS)
