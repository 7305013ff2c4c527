"""How a method is spelt: `ar2`, `log(holt)`, `rhw(k=inf)`, `official+var(w5)`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache

from pydantic import ValidationError

from models.guard import run_model
from models.interface import Fit, Options, Sample
from models.registry import MODELS

OFFICIAL, AUTO, SUM = "official", "auto", "sum"  # members that are not estimators
PROJECT = "project"  # in a backtest: whatever method the settings give
# In a backtest too: without any official figure; the office's draft; with its judgements; in force.
MODELS_ALONE, DRAFT, WITH_JUDGEMENT, IN_FORCE = "models", "draft", "judgement", "budget"
STEPS = (MODELS_ALONE, DRAFT, WITH_JUDGEMENT, IN_FORCE)
ALL_YEARS = 10_000

_WEIGHTS = re.compile(r"\(w([1-9]\d{0,3})?\)$")
_MEMBER = re.compile(r"(?P<logs>log\()?(?P<name>\w+)(?:\((?P<options>[^()]+)\))?(?(logs)\))")


class MethodError(ValueError):
    """A method that cannot be understood, with the remedy."""


@dataclass(frozen=True)
class Member:
    text: str
    name: str
    logs: bool = False
    overrides: tuple[tuple[str, str], ...] = ()
    fewest: int | None = None  # actuals, whatever the series' settings say

    def options(self, configured: Mapping[str, Options]) -> Options:
        """The model's settings for a series, with those spelt in the method on top."""
        kind = MODELS[self.name].options
        given = configured[self.name].model_dump() if self.name in configured else {}
        return kind.model_validate(given | dict(self.overrides))

    def fit(
        self, sample: Sample, configured: Mapping[str, Options], min_actuals: int | None
    ) -> Fit:
        model, options = MODELS[self.name], self.options(configured)
        return run_model(
            model, sample, options, logs=self.logs, min_actuals=self.fewest or min_actuals
        )


@dataclass(frozen=True)
class Method:
    members: tuple[Member, ...]
    window: int | None = None  # years of errors behind the weights; None for the plain mean


@cache
def parse(text: str) -> Method:
    compact = "".join(text.lower().split())
    window = None
    if weighted := _WEIGHTS.search(compact):
        compact, window = compact[: weighted.start()], int(weighted[1] or ALL_YEARS)
    members = tuple(_member(part, text) for part in compact.split("+"))
    if len(set(members)) < len(members):
        raise MethodError(f"{text!r} names a member twice. Name each once.")
    return Method(members, window)


def _member(part: str, text: str) -> Member:
    match = _MEMBER.fullmatch(part)
    pairs = (
        [pair.partition("=") for pair in match["options"].split(",")]
        if match and match["options"]
        else []
    )
    if not match or not all(sign for _, sign, _ in pairs):
        raise MethodError(
            f"{text!r} is not a method. Write it like rhw, log(holt), rhw(k=inf) or "
            "official+ar2(w5)."
        )
    member = Member(part, match["name"], bool(match["logs"]), tuple((k, v) for k, _, v in pairs))
    if len(dict(member.overrides)) < len(pairs):
        raise MethodError(f"{text!r} gives a setting twice. Give each once.")
    if member.name in (OFFICIAL, AUTO, SUM):
        if part != member.name:
            raise MethodError(f"{text!r}: {member.name} takes neither logs nor settings.")
        return member
    if member.name not in MODELS:
        names = [OFFICIAL, AUTO, *MODELS]
        near = get_close_matches(member.name, names, n=1)
        remedy = f"Did you mean {near[0]}?" if near else f"Choose from {', '.join(names)}."
        raise MethodError(f"there is no model {member.name!r}. {remedy}")
    try:
        member.options({})
    except ValidationError as error:
        first, keys = error.errors()[0], ", ".join(MODELS[member.name].options.model_fields)
        raise MethodError(
            f"{text!r}: {first['loc'][0]}: {first['msg'].lower()}. "
            f"The settings of {member.name} are: {keys or 'none'}."
        ) from None
    return member
