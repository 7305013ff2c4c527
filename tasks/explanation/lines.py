"""An explanation in short English lines: the forecast table's `note`, and `fiskal explain`."""

from collections.abc import Iterator, Mapping
from typing import Any

from tasks.errors import listed
from tasks.explanation import Decision, Explanation, Judgement, Origin, plain
from tasks.explanation.sentences import how_auto
from tasks.numbers import amount, exact
from tasks.project.settings import Settings
from tasks.words.language import ENGLISH

# One series in the tree that `explain` returns: its row of the forecast and its explanation.
Node = dict[str, Any]
NOWCAST_NOTES = {
    "official": "the office's own draft or estimate",
    "other members": "from the members other than official",
    "last budget": "last year's budget",
    "growth": "the last actual, continued by growth",
}
WHY_UNUSED = {
    "sum": "a sum adds its parts",
    "own": "it may be our own number",
    "other": "the {instead} counts",
    "round": "it belongs to another round",
    "method": "the method takes no official figure",
    "ended": "an estimate or receipts of its year have come in since",
    "superseded": "a newer official figure stands",
}


def notes(explanation: Explanation, period: str) -> Iterator[str]:
    """On one year that is still forecast."""
    last_actual = explanation.last_actual
    if explanation.provisional_split:
        yield f"provisional split after {last_actual}"
    elif explanation.lagging and last_actual:
        yield f"lagging: actuals to {last_actual}"
    if explanation.retropolated:
        yield f"retropolated to {max(explanation.retropolated)}"
    figure, is_running = explanation.official.get(period), period == str(explanation.round)
    if figure and figure.corrected:
        yield f"the {figure.kind}, corrected by the actuals to {last_actual}"
    elif is_running and explanation.nowcast_from in NOWCAST_NOTES:
        yield NOWCAST_NOTES[explanation.nowcast_from]
    elif is_running and explanation.received:
        yield f"receipts to {max(explanation.received)}"
    if period in explanation.grown:
        yield "official grown from its last figure"
    if growth := explanation.growth.get(period):
        yield f"the office's own growth of {exact(growth.value)}%"
    yield from _opinion_notes(explanation, period)


def _opinion_notes(explanation: Explanation, period: str) -> Iterator[str]:
    for entry in explanation.opinions:
        if entry.period == period:
            yield f"{entry.kind}: {entry.reason}"
    if total := explanation.decided_by.get(period):
        yield f"its share of the decision on {total}"


def node_of(explanation: Explanation, settings: Settings, period: str) -> Node:
    """The explanation's part of a node, with each member's value and weight in that period."""
    node = explanation.to_json()
    node["official_figures"] = node.pop("official")  # `official` is a column of the forecast
    for stored, member in zip(node["members"], explanation.members, strict=True):
        stored |= {"value": member.values.get(period), "weight": member.weights.get(period, 0)}
    if explanation.auto:
        node["auto"]["text"] = how_auto(ENGLISH, settings, explanation)
    node["filled_from"] = {
        total: settings.series[total].outside_series for total in explanation.filled_from
    }
    return node


def explanation_in(node: Node) -> Explanation:
    """Undoes `node_of`."""
    stored = {"official": node["official_figures"], "filled_from": list(node["filled_from"])}
    return Explanation.from_json(node | stored)


def lines_of(node: Node, full: bool) -> Iterator[str]:
    """What `explain` prints of one series, in the order of the engine's stages."""
    explanation, period = explanation_in(node), node["period"]
    note = f"; {node['note']}"
    for opinion in _opinion_notes(explanation, period):  # they have lines of their own
        note = note.replace(f"; {opinion}", "")
    if note := note.removeprefix("; "):
        yield note
    for passed in explanation.passed_over:
        yield f"passed over {passed.method}: {passed.reason}"
    yield from _history(explanation, node["filled_from"], full)
    yield from _base(explanation, period, full)
    yield from _rate(explanation, period)
    for name, effects in explanation.measures.items():
        yield f"measure {name}: {amount(effects.get(period, 0))}, included in each member"
    yield from _official(explanation, period, node["entered"])
    yield from _auto(explanation, node)
    for year, growth in explanation.growth.items():
        if year <= period:
            yield f"growth {year}: {exact(growth.value)}% on the year before, {_dated(growth)}"
    yield from _opinions(explanation, period, node["entered"])
    yield from _made_up_of(node)


def _history(
    explanation: Explanation, indicators: Mapping[str, list[str]], full: bool
) -> Iterator[str]:
    for key, values in (explanation.fills | {"received": explanation.received}).items():
        if values:
            yield f"{key.replace('_', ' ')}: {shown(values) if full else listed(values, 12)}"
    when = "" if explanation.fills else ", in past rounds only"
    for total in explanation.filled_from:
        beside = f" and its indicators {listed(indicators[total])}" if indicators[total] else ""
        yield f"years filled from the total {total}{beside}{when}"
    if full and explanation.retropolation:
        for key, value in plain(explanation.retropolation).items():
            if value:
                yield f"retropolation {key}: {shown(value)}"
    if explanation.start:
        yield f"start {explanation.start}: earlier actuals are not fitted"
    for year, factor in explanation.links.items():
        yield f"link {year}: earlier actuals are multiplied by {factor:.6g}"


def _base(explanation: Explanation, period: str, full: bool) -> Iterator[str]:
    if not (base := explanation.base):
        return
    line = f"base {base.name}"
    if any("elasticity" in member.member for member in explanation.members):
        line += f", elasticity {base.elasticity:.4g}, lag {base.lag}"
    yield line if base.name in explanation.reads else f"{line}, which no member follows"
    for year, growth in base.growth.items():
        if full or int(base.first) <= int(year) + base.lag <= int(period):
            origin = _origin(base.origins[year]) if year in base.origins else "carried on"
            yield f"base {base.name} {year}: growth of {growth:.4g}%, {origin}"


def _rate(explanation: Explanation, period: str) -> Iterator[str]:
    if not (rate := explanation.rate):
        return
    previous = None
    for year, value in rate.values.items():
        if year <= period and value != previous:
            origin = _origin(rate.origins[year])
            yield f"rate {rate.name} from {year}: {exact(value)} {rate.unit}, {origin}"
        previous = value
    if rate.unfitted:
        yield f"not fitted for lack of a rate: {listed(rate.unfitted, 12)}"


def _official(explanation: Explanation, period: str, entered: Node) -> Iterator[str]:
    # A plan year that has no figure of its own is grown from an earlier one.
    year = max((year for year in explanation.official if year <= period), default=None)
    if year and (year == period or period in explanation.grown):
        figure = explanation.official[year]
        steps = _gains(figure.gains)
        if steps and figure.unchanged_since:
            steps.insert(0, f"unchanged since {figure.unchanged_since}")
        steps += [f"it is taken to contain the judgement {name}" for name in figure.contains]
        if figure.rate_factor != 1:
            steps.append(f"the rate since then × {figure.rate_factor:.6g}")
        if figure.corrected:
            steps.append(f"corrected by the actuals to {explanation.last_actual}")
        if steps:
            steps.append(f"so it enters as {amount(figure.used)}")
        if year != period:
            steps.append(f"grown to {period}")
        steps += _entered(figure, entered)
        yield "; ".join([f"official {year}: {amount(figure.value)}, {_origin(figure)}", *steps])
    for unused in explanation.unused:
        if unused.period == period:
            why = WHY_UNUSED[unused.why].format(instead=unused.instead)
            yield f"the {unused.kind} is not used: {why}"


def _auto(explanation: Explanation, node: Node) -> Iterator[str]:
    if not (auto := explanation.auto):
        return
    elasticity = "" if auto.elasticity is None else f" (elasticity {auto.elasticity:.4g})"
    yield f"auto: {node['auto']['text']}{elasticity}"
    unusual = auto.set_aside[::-1]
    if outliers := [auto.year(back) for back in unusual if back not in auto.steps]:
        yield f"auto sets aside: {listed(outliers, 12)}"
    if steps := [auto.year(back) for back in unusual if back in auto.steps]:
        yield f"auto takes the level, but not the growth, of: {listed(steps, 12)}"


def _opinions(explanation: Explanation, period: str, entered: Node) -> Iterator[str]:
    for entry in explanation.opinions:
        if entry.acts_on(period):
            what = f"{entry.kind} {entry.period}{', lasting' if entry.lasting else ''}"
            line = f"{what}: {amount(entry.value)}, {_dated(entry)}: {entry.reason}"
            yield "; ".join([line, *_since(entry), *_entered(entry, entered)])
    if total := explanation.decided_by.get(period):
        yield f"it has its share of the decision on {total}"


def _since(entry: Judgement) -> Iterator[str]:
    if isinstance(entry, Decision):
        yield from _gains(entry.gains)
        if entry.rate_changed:
            yield "the rate has changed since"


def _made_up_of(node: Node) -> Iterator[str]:
    added = {kind: node[kind] for kind in ("judgement", "decision") if node.get(kind)}
    if node["value"] is not None and added:
        terms = "".join(f", {kind} {_signed(value)}" for kind, value in added.items())
        yield f"made up of the forecast {amount(node['value'] - sum(added.values()))}{terms}"


def _gains(gains: Mapping[str, float]) -> list[str]:
    return [f"the later measure {name} {_signed(gain)}" for name, gain in gains.items()]


def _signed(value: float) -> str:
    return f"+{amount(value)}" if value > 0 else amount(value)


def _origin(origin: Origin) -> str:
    return f"{origin.kind} {_dated(origin)}"


def _entered(origin: Origin, entered: Node) -> Iterator[str]:
    """The stated day is the user's word. `entered` says by vintage when it was really stored."""
    if stored := entered.get(origin.vintage):
        yield f"entered on {stored['day']}" + (f" by {stored['user']}" if stored["user"] else "")


def _dated(origin: Origin) -> str:
    return f"of {origin.published}" + (f" by {origin.source}" if origin.source else "")


def shown(value: Any) -> str:
    """Nested data, such as a model's parameters, in one line."""
    if isinstance(value, dict):
        return "; ".join(
            f"{key} ({shown(item)})" if isinstance(item, dict) else f"{key} {shown(item)}"
            for key, item in value.items()
        )
    if isinstance(value, list):
        return ", ".join(map(shown, value))
    return f"{value:.7g}" if isinstance(value, float) else str(value)
