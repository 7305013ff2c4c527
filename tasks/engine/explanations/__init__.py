"""What the stages chose in the current round, as plain data. Nothing is worked out again."""

from tasks.engine.combine import Combined
from tasks.engine.context import Context
from tasks.engine.explanations.assumptions import assumptions_of, measures_of
from tasks.engine.explanations.history import history_of
from tasks.engine.explanations.method import method_of
from tasks.engine.explanations.official import official_of
from tasks.engine.explanations.plain import Story, plain


def explain(context: Context, combined: Combined) -> dict[str, Story]:
    """By series. A brief one has only what the notices and the forecast table need."""
    inputs, known, explanations = context.inputs, combined.known, {}
    assumptions = assumptions_of(inputs, combined.members.net)
    for s, name in enumerate(known.names):
        combination, method = method_of(combined, s, context.plan.stories == "full")
        explanations[name] = {
            **history_of(inputs, known, s, known.fills.get(name)),
            **method,
            **official_of(combined, combination, s),
            **assumptions[s],
            "measures": measures_of(known, s),
            "judgements": [],
            "decisions": [],
            "decided_by": {},
        }
        if name in known.regressions:
            explanations[name]["retropolation"] = plain(known.regressions[name])
    return explanations
