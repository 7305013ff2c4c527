"""What the stages chose in the current round, as plain data. Nothing is worked out again."""

from collections.abc import Mapping

from tasks.engine.combine import Combined
from tasks.engine.fill.fills import Fill
from tasks.engine.inputs import Inputs
from tasks.engine.story.assumptions import assumptions_of, measures_of
from tasks.engine.story.history import history_of
from tasks.engine.story.method import method_of
from tasks.engine.story.official import official_of
from tasks.engine.story.plain import Story, by_year, plain

__all__ = ["Story", "by_year", "plain", "stories_of"]


def stories_of(
    inputs: Inputs, combined: Combined, fills: Mapping[str, Fill], in_full: bool
) -> dict[str, Story]:
    """Without `in_full`, only what the notices and the forecast table need."""
    known, stories = combined.members.known, {}
    assumptions = assumptions_of(inputs, combined.members.restored.fitted.rows)
    for s, name in enumerate(known.names):
        blend, method = method_of(combined, s, in_full)
        stories[name] = {
            **history_of(inputs, known, s, fills.get(name)),
            **method,
            **official_of(combined, blend, s),
            **assumptions[s],
            "measures": measures_of(known, s),
            "judgements": [],
            "decisions": [],
            "decided_by": {},
        }
    return stories
