"""In plain sentences: how a series' number came about, and whose track record is shown."""

from collections.abc import Iterator

from models.method import OFFICIAL, PROJECT, parse
from tasks.engine.rounds import BUDGET
from tasks.present.views.outline import Item, Outline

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
    for key in AMENDMENTS:
        if abs(amount := item.paths[key][BUDGET]) > 0:
            yield words(f"origin.{key}", amount=outline.money(item, amount, signed=True))
    if item.has_second_opinion:
        yield words("origin.models", amount=outline.money(item, item.paths["models"][BUDGET]))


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
    name = parse(member).members[0].name
    drivers = words.listed(map(outline.label, table.drivers))
    return words(
        f"model.{name}",
        drivers=drivers,
        base=outline.label(item.story.get("base", {}).get("name", "")),
    )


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
