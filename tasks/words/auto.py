"""What `auto` did with a series, in plain words."""

from collections.abc import Mapping
from typing import Any

from tasks.project.settings import Settings
from tasks.words.language import Words
from tasks.words.notices import label_of

LEAST_PULL = 0.05  # a smaller share of the gap is not worth a clause


def how_auto(words: Words, settings: Settings, story: Mapping[str, Any]) -> str:
    """Like "the actual of 2025, grown with GDP, less 20% of its excess over the usual level"."""
    told = story["auto"]
    said = words(
        f"auto.{told['rule']}",
        year=int(told["last"]) - told["start"],
        base=label_of(words, settings, told["base"]),
        growth=words.percent(100 * (told["growth"] or 0), signed=True),
    )
    if told["rule"] == "base" and told["elasticity_given"]:
        said = words("auto.elastic", how=said, elasticity=words.exact(round(told["elasticity"], 2)))
    if told["rule"] == "base" and told["lag"]:
        said = words("auto.lagged", how=said, n=told["lag"])
    if abs(pull := told["pull"] or 0) >= LEAST_PULL:
        key = "auto.shortfall" if pull > 0 else "auto.excess"
        said = words(key, how=said, share=words.percent(100 * abs(pull), 0))
    if story["received"] and told["rule"] != "months":
        said = words("auto.received", how=said)
    return said
