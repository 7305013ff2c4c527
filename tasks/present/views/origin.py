"""In plain sentences: how a series' number came about, and whose track record is shown."""

from collections.abc import Iterator

from models.method import AUTO, OFFICIAL, PROJECT
from tasks.engine.rounds import BUDGET
from tasks.present.views.outline import Item, Outline
from tasks.words.auto import how_auto

MOST_PARTS = 8
AMENDMENTS = ("measures", "judgement", "decision")


def origin(outline: Outline, item: Item) -> Iterator[str]:
    words = outline.words
    if item.parts:
        yield words("text.parts", parts=_terms(outline, item))
    elif members := item.members:
        said = [_described(outline, item, member) for member in members]
        if len(members) == 1:
            yield words("origin.single", year=outline.year, how=said[0])
        else:
            shares = (words.percent(100 * weight, 0) for weight in members.values())
            how = "; ".join(f"{text} ({share})" for text, share in zip(said, shares, strict=True))
            yield words("origin.blend", year=outline.year, how=how)
    if rate := item.story.get("rate"):
        yield words("origin.rate", name=outline.label(rate["name"]))
    decided_by = item.story.get("decided_by", {}).get(str(outline.year))
    for key in AMENDMENTS:
        if abs(item.paths[key][BUDGET]) > 0:
            amount = outline.money(item, item.paths[key][BUDGET], signed=True)
            if key == "decision" and decided_by:
                yield words("origin.passed_down", series=outline.label(decided_by), amount=amount)
            else:
                yield words(f"origin.{key}", amount=amount)
    if item.has_second_opinion:
        yield words("origin.models", amount=outline.money(item, item.paths["models"][BUDGET]))
    for year, factor in item.story.get("links", {}).items():
        yield words("origin.link", year=year, factor=words.exact(factor))
    if start := item.story.get("start"):
        yield words("origin.start", year=start)


def _terms(outline: Outline, item: Item) -> str:
    terms = [
        ("+ " if weight > 0 else "− ")
        + f"{outline.share(weight)} × " * (abs(weight) != 1)
        + outline.items[name].label
        for name, weight in list(item.parts.items())[:MOST_PARTS]
    ]
    if rest := len(item.parts) - len(terms):
        terms.append(f"+ {outline.words('format.more', n=rest)}")
    return " ".join(terms).removeprefix("+ ")


def _described(outline: Outline, item: Item, member: str) -> str:
    words, table = outline.words, outline.settings.series[item.name]
    story, year = item.story, str(outline.year)
    name = member.removeprefix("log(").partition("(")[0]
    if name == AUTO and year in (*story.get("official", ()), *story["grown"]):
        name = OFFICIAL
    if name == OFFICIAL and year in story["grown"]:
        return words("origin.grown")
    if name == OFFICIAL and story.get("official", {}).get(year, {}).get("corrected"):
        return words("origin.corrected")
    if name in (AUTO, "anchor") and story.get("auto"):
        return how_auto(words, outline.settings, story)
    drivers, base = words.listed(map(outline.label, table.drivers)), story.get("base") or {}
    return words(f"model.{name}", drivers=drivers, base=outline.label(base.get("name", "")))


def track_record(outline: Outline, item: Item) -> str:
    """Past budgets are those of the method, so they say nothing about an official figure."""
    words, accuracy = outline.words, outline.contents.accuracy
    own = accuracy[(accuracy["series"] == item.name) & (accuracy["n"] > 0)].set_index("method")
    said = [
        words(f"record.{key}", n=int(row["n"]), mape=words.percent(row["mape"]))
        for key, row in own.to_dict("index").items()
        if key in (PROJECT, OFFICIAL)
    ]
    if said and item.rests_on_official and OFFICIAL not in own.index:
        said.append(words("record.not_official"))
    return " ".join(said) or words("record.none")
