"""Matches patterns with stored series, and checks that the sums make a tree."""

import re
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from tasks.errors import UsageError, did_you_mean
from tasks.project.folder import PROJECT_FILE
from tasks.project.series import Parts, Series
from tasks.project.settings import Settings


def is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def matching(pattern: str, names: Iterable[str]) -> list[str]:
    """`*` stands for any text and `?` for one character."""
    form = re.compile(re.escape(pattern).replace(r"\*", ".*").replace(r"\?", "."), re.DOTALL)
    return [name for name in names if form.fullmatch(name)]


def resolve(settings: Settings, stored: Iterable[str]) -> Settings:
    """The settings with one table for each forecast series, and no pattern left."""
    written = settings.series
    sums = {name for name, table in written.items() if table.sum}
    plain = sorted({*stored, *(name for name in written if not is_pattern(name))} - sums)
    series: dict[str, Series] = {}
    for key, table in written.items():
        if not is_pattern(key):
            series.setdefault(key, table)
        elif table.sum:
            raise _wrong(key, "a sum needs a name of its own, not a pattern.")
        else:
            series |= {name: _over(series.get(name), table) for name in matching(key, plain)}
    for name in series.keys() & written.keys():
        series[name] = _over(series[name], written[name])
    for name in sums:
        series[name] = series[name].model_copy(update={"sum": _parts(name, series, plain)})
    resolved = settings.model_copy(update={"series": series})
    for name in sums_in_order(resolved):
        if series[name].absorb:
            series[name] = series[name].model_copy(update={"absorb": _absorbing(name, series)})
    _check_rate_lags(resolved)
    return resolved


def accounts(settings: Settings) -> dict[str, str]:
    """Each account number, and its series."""
    series: dict[str, str] = {}
    for name, table in settings.series.items():
        if table.account and is_pattern(name):
            raise _wrong(name, "an account belongs to one series, not to a pattern.")
        for number in table.account:
            if (first := series.setdefault(number.strip(), name)) != name:
                raise _wrong(name, f"the account {number} is also that of {first}. Remove one.")
    return series


def _over(base: Series | None, table: Series) -> Series:
    if base is None or base is table:
        return table
    return base.model_copy(update={key: getattr(table, key) for key in table.model_fields_set})


def _parts(name: str, series: dict[str, Series], plain: list[str]) -> Parts:
    table, found = series[name], {}
    if len(table.parts) < len(table.sum):
        bare = [entry.removeprefix("+").removeprefix("-") for entry in table.sum]
        raise _wrong(name, f"it counts {max(bare, key=bare.count)} twice. Name each part once.")
    for part, weight in table.parts.items():
        for match in matching(part, plain) if is_pattern(part) else [part]:
            if match not in series:
                hint = "" if match in plain else f" {did_you_mean(match, series)}"
                raise _wrong(name, f'its part {match} has no table. Add [series."{part}"].{hint}')
            if match in found:
                raise _wrong(name, f"it counts {match} twice. Name each part once.")
            found[match] = weight
    if not found:
        return table.sum  # no figures yet: a run will say so
    if (rule := table.retropolate) and not (
        rule.part != rule.rest
        and all(part in found and not series[part].sum for part in (rule.part, rule.rest))
    ):
        raise _wrong(name, "`part` and `rest` must be two of its parts, and not sums themselves.")
    if isinstance(table.sum, dict):
        return found
    signs = {p: "-" if weight < 0 else "+" * (p[0] in "+-") for p, weight in found.items()}
    return tuple(sign + part for part, sign in signs.items())


def _absorbing(name: str, series: dict[str, Series]) -> tuple[str, ...]:
    """The parts that `absorb` names, at any depth of the sum."""
    below, chosen = list(series[name].parts), list[str]()
    for part in below:
        below += series[part].parts if part in series else ()
    for entry in series[name].absorb:
        matches = matching(entry, below)
        if not matches and not any(map(is_pattern, below)):  # else it has no figures yet
            raise _wrong(
                f"{name}.absorb", f"{entry} is none of its parts. {did_you_mean(entry, below)}"
            )
        chosen += matches
    return tuple(dict.fromkeys(chosen))


def _check_rate_lags(settings: Settings) -> None:
    for name, table in settings.series.items():
        if table.rate_lags and not table.rate:
            raise _wrong(
                f"{name}.rate_lags", 'the tax has no rate. Add rate = "NAME", or remove the key.'
            )
        if table.rate_lags and settings.project.rules < 3:
            raise _wrong(
                f"{name}.rate_lags",
                f"rules {settings.project.rules} bill each year at its own rate. Set rules = 3 "
                "under [project], or remove the key.",
            )


def sums_in_order(settings: Settings) -> list[str]:
    """The sums, each after those that it contains."""
    graph = {name: table.parts for name, table in settings.series.items() if table.sum}
    try:
        return [name for name in TopologicalSorter(graph).static_order() if name in graph]
    except CycleError as error:
        circle = error.args[1]
        raise _wrong(circle[0], f"it contains itself: {' in '.join(circle)}.") from None


def leaves(settings: Settings, name: str) -> dict[str, float]:
    """The series at the bottom of a sum, with their weights."""
    if not settings.series[name].sum:
        return {name: 1}
    found: dict[str, float] = {}
    for part, sign in settings.series[name].parts.items():
        for leaf, inner in leaves(settings, part).items():
            found[leaf] = found.get(leaf, 0) + sign * inner
    return found


def _wrong(name: str, cause: str) -> UsageError:
    return UsageError(f"{PROJECT_FILE}, series.{name}: {cause}")
