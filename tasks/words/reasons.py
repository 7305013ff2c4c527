"""Why a series has its number, in sentences. The report and the terminal share them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from models.method import AUTO, OFFICIAL
from tasks.kinds import DECISION, JUDGEMENT
from tasks.project.settings import Settings
from tasks.words.auto import how_auto
from tasks.words.language import Words
from tasks.words.notices import label_of

MOST_EXPLAINED = 12  # series of which the terminal says what `auto` did
Story = Mapping[str, Any]


def reasons(settings: Settings, table: pd.DataFrame, stories: Mapping[str, Story]) -> list[str]:
    """Under a forecast table: its decisions and judgements, then what `auto` did."""
    words, first = Words.of(settings.project), table.drop_duplicates("series")
    units = dict(zip(first["series"], first["unit"], strict=True))
    said = [
        opinion(
            words,
            kind,
            name,
            own,
            f"{words.exact(own['value'], kind != DECISION)} {words.unit(unit)}",
        )
        + f" {words('assumed.lasting')}" * own["lasting"]
        for kind in (DECISION, JUDGEMENT)
        for name, unit in units.items()
        for own in stories[name].get(f"{kind}s", ())
    ]
    automatic = [name for name in units if stories[name].get(AUTO)]
    if len(automatic) > MOST_EXPLAINED:
        return [*said, words("terminal.name_one")]
    year = table["period"].iloc[1]
    for name in automatic:
        story = stories[name]
        how = came_about(words, settings, name, story, year)
        said.append(words.named(name, f"{how} {behind_official(words, settings, story)}".strip()))
    return said


def opinion(words: Words, kind: str, series: str, told: Mapping[str, Any], amount: str) -> str:
    reason = words.quoted(told["reason"])
    return words(
        f"assumed.{kind}", series=series, year=told["period"], amount=amount, reason=reason
    )


def came_about(words: Words, settings: Settings, name: str, story: Story, year: str) -> str:
    """Empty for a series without a forecast."""
    members = {own["member"]: own["weight"] for own in story["members"] if own["weight"]}
    said = [_described(words, settings, name, story, year, member) for member in members]
    if len(said) > 1:
        shares = (words.percent(100 * weight, 0) for weight in members.values())
        how = "; ".join(f"{text} ({share})" for text, share in zip(said, shares, strict=True))
        return words("origin.blend", year=year, how=how)
    return words("origin.single", year=year, how=said[0]) if said else ""


def behind_official(words: Words, settings: Settings, story: Story) -> str:
    """What `auto`'s model did, where an official figure has taken its place."""
    members = [own["member"] for own in story["members"] if own["weight"]]
    if members != [OFFICIAL] or not story.get(AUTO):
        return ""
    return words("origin.auto", how=how_auto(words, settings, story))


def _described(
    words: Words, settings: Settings, series: str, story: Story, year: str, member: str
) -> str:
    name, official = member.removeprefix("log(").partition("(")[0].rstrip(")"), story["official"]
    if name == AUTO and year in (*official, *story["grown"]):
        name = OFFICIAL
    if name == OFFICIAL and year in story["grown"]:
        return words("origin.grown")
    if name == OFFICIAL and official.get(year, {}).get("corrected"):
        return words("origin.corrected")
    if name in (AUTO, "anchor") and story[AUTO]:
        return how_auto(words, settings, story)
    drivers = words.listed(label_of(words, settings, d) for d in settings.series[series].drivers)
    base = label_of(words, settings, settings.series[series].base or "")
    return words(f"model.{name}", drivers=drivers, base=base)
