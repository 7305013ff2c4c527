"""Copies what the stages chose in the current round into an `Explanation`. Nothing is refitted."""

from collections.abc import Mapping
from dataclasses import replace

from tasks.engine.combine import Combined
from tasks.engine.context import Context
from tasks.engine.explanations.assumptions import bases_of, with_assumptions
from tasks.engine.explanations.history import history_of
from tasks.engine.explanations.method import with_method
from tasks.engine.explanations.official import with_official
from tasks.explanation import Amendments, Explanation


def explain(
    context: Context, combined: Combined, amendments: Mapping[str, Amendments]
) -> dict[str, Explanation]:
    """By series. A brief one has only what the notices and the forecast table need."""
    inputs, known, net = context.inputs, combined.known, combined.members.net
    explanations = {}
    for s, (name, base) in enumerate(zip(known.names, bases_of(net), strict=True)):
        explanation = replace(history_of(inputs, known, s), base=base)
        explanation = with_assumptions(explanation, inputs, net, s)
        explanation = with_method(explanation, combined, s, in_full=context.plan.detail == "full")
        explanation = with_official(explanation, combined, s)
        if name in amendments:
            explanation = explanation.amended(amendments[name])
        explanations[name] = explanation
    return explanations
