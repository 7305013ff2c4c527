"""In plain sentences: how a series' number came about, and whose track record is shown."""

from collections.abc import Iterator

from models.method import OFFICIAL, PROJECT
from tasks.engine.rounds import BUDGET
from tasks.explanation.sentences import behind_official, breaks, came_about
from tasks.present.views.outline import Item, Outline

MOST_PARTS = 8
AMENDMENTS = ("measures", "judgement", "decision")


def origin(outline: Outline, item: Item) -> Iterator[str]:
    words = outline.words
    if item.parts:
        yield words("text.parts", parts=_terms(outline, item))
    elif item.members:
        yield came_about(words, outline.settings, item.name, item.explanation, str(outline.year))
    if rate := item.explanation.rate:
        yield words("origin.rate", name=outline.label(rate.name))
    decided_by = item.explanation.decided_by.get(str(outline.year))
    for key in AMENDMENTS:
        if abs(item.paths[key][BUDGET]) > 0:
            amount = outline.money(item, item.paths[key][BUDGET], signed=True)
            if key == "decision" and decided_by:
                yield words("origin.passed_down", series=outline.label(decided_by), amount=amount)
            else:
                yield words(f"origin.{key}", amount=amount)
    if item.has_second_opinion:
        yield words("origin.models", amount=outline.money(item, item.paths["models"][BUDGET]))
    if models := behind_official(words, outline.settings, item.explanation):
        yield models
    yield from breaks(words, item.explanation)


def _terms(outline: Outline, item: Item) -> str:
    terms = [
        ("+ " if weight > 0 else "− ")
        + (f"{outline.share(weight)} × " if abs(weight) != 1 else "")
        + outline.items[name].label
        for name, weight in list(item.parts.items())[:MOST_PARTS]
    ]
    if rest := len(item.parts) - len(terms):
        terms.append(f"+ {outline.words('format.more', n=rest)}")
    return " ".join(terms).removeprefix("+ ")


def track_record(outline: Outline, item: Item) -> str:
    """Past budgets are those of the method, so they say nothing about an official figure."""
    words, accuracy = outline.words, outline.contents.accuracy
    records = accuracy[(accuracy["series"] == item.name) & (accuracy["n"] > 0)].set_index("method")
    said = [
        words(f"record.{key}", n=int(row["n"]), mape=words.percent(row["mape"]))
        for key, row in records.to_dict("index").items()
        if key in (PROJECT, OFFICIAL)
    ]
    if said and item.rests_on_official and OFFICIAL not in records.index:
        said.append(words("record.not_official"))
    return " ".join(said) or words("record.none")
