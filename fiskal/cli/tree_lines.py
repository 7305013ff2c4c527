"""What `fiskal explain` says of one series, in the order of the engine's stages."""

from collections.abc import Iterator
from typing import Any

from tasks.errors import listed
from tasks.numbers import amount, exact

Node = dict[str, Any]
UNUSED = {
    "sum": "a sum adds its parts",
    "own": "it may be our own number",
    "other": "the {instead} counts",
    "round": "it belongs to another round",
    "method": "the method takes no official figure",
}


def lines_of(node: Node, full: bool) -> Iterator[str]:
    if note := _note(node):
        yield note
    yield from (f"passed over {p['method']}: {p['reason']}" for p in node["passed_over"])
    yield from _history(node, full)
    yield from _base(node, full)
    yield from _rate(node)
    for name, effects in node["measures"].items():
        yield f"measure {name}: {amount(effects.get(node['period'], 0))}, included in each member"
    yield from _official(node)
    yield from _auto(node)
    yield from _opinions(node)


def _note(node: Node) -> str:
    """Without the opinions, which have lines of their own."""
    note, total = f"; {node['note']}", node["decided_by"].get(node["period"])
    for kind in ("judgement", "decision"):
        for own in node[f"{kind}s"]:
            note = note.replace(f"; {kind}: {own['reason']}", "")
    return note.replace(f"; its share of the decision on {total}", "").removeprefix("; ")


def _history(node: Node, full: bool) -> Iterator[str]:
    for key in ("retropolated", "provisional_split", "received"):
        if node[key]:
            yield f"{key.replace('_', ' ')}: {shown(node[key]) if full else listed(node[key], 12)}"
    when = "" if node["retropolated"] or node["provisional_split"] else ", in past rounds only"
    for total, indicators in node["filled_from"].items():
        beside = f" and its indicators {listed(indicators)}" * bool(indicators)
        yield f"years filled from the total {total}{beside}{when}"
    if full:
        told = node.get("retropolation") or {}
        yield from (f"retropolation {key}: {shown(value)}" for key, value in told.items() if value)
    if node["start"]:
        yield f"start {node['start']}: earlier actuals are not fitted"
    for year, factor in node["links"].items():
        yield f"link {year}: earlier actuals are multiplied by {factor:.6g}"


def _base(node: Node, full: bool) -> Iterator[str]:
    if not (base := node["base"]):
        return
    members = [own["member"] for own in node["members"]]
    own = f", elasticity {base['elasticity']:.4g}, lag {base['lag']}"
    unread = ", which no member follows" * (base["name"] not in node["reads"])
    yield f"base {base['name']}{own * any('elasticity' in text for text in members)}{unread}"
    for year, growth in base["growth"].items():
        behind = int(base["first"]) <= int(year) + base["lag"] <= int(node["period"])
        if full or behind:
            origin = _origin(base["origins"][year]) if year in base["origins"] else "carried on"
            yield f"base {base['name']} {year}: growth of {growth:.4g}%, {origin}"


def _rate(node: Node) -> Iterator[str]:
    if not (rate := node["rate"]):
        return
    last = None
    for year, value in rate["values"].items():
        if year <= node["period"] and value != last:
            origin = _origin(rate["origins"][year])
            yield f"rate {rate['name']} from {year}: {exact(value)} {rate['unit']}, {origin}"
        last = value
    if rate["unfitted"]:
        yield f"not fitted for lack of a rate: {listed(rate['unfitted'], 12)}"


def _official(node: Node) -> Iterator[str]:
    period, figures = node["period"], node["official_figures"]
    # A plan year that has no figure of its own is grown from an earlier one.
    year = max((year for year in figures if year <= period), default=None)
    if year and (year == period or period in node["grown"]):
        figure = figures[year]
        steps = _gains(figure)
        if figure["rate_factor"] != 1:
            steps.append(f"the rate since then × {figure['rate_factor']:.6g}")
        if figure["corrected"]:
            steps.append(f"corrected by the actuals to {node['last_actual']}")
        since = f"; {'; '.join(steps)}; so it enters as {amount(figure['used'])}" * bool(steps)
        grown = f"; grown to {period}" * (year != period)
        yield f"official {year}: {amount(figure['value'])}, {_origin(figure)}{since}{grown}"
    for own in node["unused"]:
        if own["period"] == period:
            yield f"the {own['kind']} is not used: {UNUSED[own['why']].format(**own)}"


def _auto(node: Node) -> Iterator[str]:
    if auto := node["auto"]:
        own = f" (elasticity {auto['elasticity']:.4g})" if "elasticity" in auto else ""
        yield f"auto: {auto['text']}{own}"
        years = {back: str(int(auto["last"]) - back) for back in reversed(auto["set_aside"])}
        steps = [year for back, year in years.items() if back in auto["steps"]]
        if odd := [year for year in years.values() if year not in steps]:
            yield f"auto sets aside: {listed(odd, 12)}"
        if steps:
            yield f"auto takes the level, but not the growth, of: {listed(steps, 12)}"


def _opinions(node: Node) -> Iterator[str]:
    period = node["period"]
    for kind in ("judgement", "decision"):
        for own in node[f"{kind}s"]:
            if own["period"] == period or (own["lasting"] and own["period"] < period):
                since = _gains(own) + ["the rate has changed since"] * own.get("rate_changed", 0)
                what = f"{kind} {own['period']}{', lasting' * own['lasting']}"
                told = f"{what}: {amount(own['value'])}, {_origin(own, kind)}: {own['reason']}"
                yield "; ".join([told, *since])
    if total := node["decided_by"].get(period):
        yield f"it has its share of the decision on {total}"
    added = {kind: node.get(kind) for kind in ("judgement", "decision")}
    if node["value"] is not None and any(added.values()):
        before = node["value"] - sum(own or 0 for own in added.values())
        terms = "".join(f", {kind} {_signed(own)}" for kind, own in added.items() if own)
        yield f"made up of the forecast {amount(before)}{terms}"


def _gains(figure: Node) -> list[str]:
    gains = figure.get("gains", {})
    return [f"the later measure {name} {_signed(gain)}" for name, gain in gains.items()]


def _signed(value: float) -> str:
    return "+" * (value > 0) + amount(value)


def _origin(origin: Node, said: str = "") -> str:
    kind = f"{origin['kind']} " * (origin["kind"] != said)
    return f"{kind}of {origin['published']}" + f" by {origin['source']}" * bool(origin["source"])


def shown(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(
            f"{key} ({shown(own)})" if isinstance(own, dict) else f"{key} {shown(own)}"
            for key, own in value.items()
        )
    if isinstance(value, list):
        return ", ".join(map(shown, value))
    return f"{value:.7g}" if isinstance(value, float) else str(value)
