"""The tree that `fiskal explain` prints."""

import re
from collections.abc import Iterator

import pandas as pd
from rich.console import Console
from rich.text import Text
from rich.tree import Tree

from tasks.errors import listed
from tasks.explanation.lines import Node, lines_of, shown
from tasks.numbers import amount, count, exact
from tasks.tables import printable

MOST_PARTS = 20
_MOVED = re.compile(r"[\w, ]+: value of (.+) was published as ")


def print_tree(node: Node, figures: pd.DataFrame, full: bool) -> None:
    made = f"by fiskal {node['code']['fiskal']} under rules {node['rules']}"
    tree = Tree(_text(f"{node['release']}, as of {node['as_of']}, {made}"))
    for line in _adoptions(node["adoptions"]):
        tree.add(_text(line))
    for erratum in node["errata"]:
        # Of the lines that give a single corrected number, only this number's is of interest.
        if not (moved := _MOVED.match(erratum)) or moved[1] == f"{node['series']} {node['period']}":
            tree.add(_text(f"erratum {erratum}", "bold"))
    _series(tree, node, full)
    _figures(tree.add(_text("Input figures")), figures, full)
    console = Console()
    console.width = console.width if console.is_terminal else 10_000
    with console.capture() as captured:
        console.print(tree)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))
    if not full:
        print("--full adds coefficients, errors and each figure's cell; --format json has it all.")


def _adoptions(entries: list[Node] | None) -> Iterator[str]:
    if entries is None:
        yield "This bundle was written without the record of adoptions."
    for entry in entries or ():
        line = f"{entry['release']} adopted from {entry['decided']} by {entry['adopted_by']}"
        if entry["note"]:
            line += f": {entry['note']}"
        if entry["accepted"]:
            line += f" (provisional, accepted: {entry['accepted']})"
        yield f"{line}; entered on {entry['adopted'][:10]}"
        if entry["revoked"]:
            who = f"from {entry['revoked']} by {entry['revoked_by']}"
            yield f"{entry['release']} revoked {who}: {entry['revocation_note']}"


def _text(line: str, style: str = "") -> Text:
    return Text(printable(line), style)


def _number(value: float | None) -> str:
    return "missing" if value is None else amount(value)


def _sign(weight: float) -> str:
    sign = "+" if weight > 0 else "−"
    return f"{sign} " if abs(weight) == 1 else f"{sign} {exact(abs(weight))} × "


def _series(parent: Tree, node: Node, full: bool) -> None:
    sign = _sign(node["sign"]) if "sign" in node else ""
    method = f"{node['method']}: {node['chosen']}" if node["chosen"] else node["method"]
    head = f"{sign}{node['series']} {node['period']} ({node['role']}) = {_number(node['value'])}"
    tree = parent.add(_text(f"{head} {node['unit']}, {method}", "bold"))
    for line in lines_of(node, full):
        tree.add(_text(line))
    for member in node["members"]:
        _member(tree, member, full)
    parts = node["parts"] if full else node["parts"][:MOST_PARTS]
    for part in parts:
        _series(tree, part, full)
    if rest := len(node["parts"]) - len(parts):
        tree.add(_text(f"and {count(rest, 'more part')}"))


def _member(parent: Tree, member: Node, full: bool) -> None:
    line = f"{member['member']} = {_number(member['value'])}, weight {member['weight']:.3f}"
    if errors := member["errors"]:
        mape = sum(map(abs, errors.values())) / len(errors)
        line += f", from a MAPE of {mape:.2f}% in {min(errors)}–{max(errors)}"
    tree = parent.add(_text(line))
    details = {"warning": member["warning"], "errors in %": errors, **member["details"]}
    for key, value in details.items():
        if value not in ("", {}, []) and (full or key in ("warning", "clipped")):
            tree.add(_text(f"{key.replace('_', ' ')}: {shown(value)}"))


def _figures(tree: Tree, figures: pd.DataFrame, full: bool) -> None:
    for _, of_file in figures.groupby("sha256", sort=False):
        first = of_file.iloc[0]
        file = tree.add(_text(f"{first['file_name']}, validation: {first['validation']}", "bold"))
        file.add(_text(first["archive_path"] + (f", SHA-256 {first['sha256']}" if full else "")))
        for _, reading in of_file.groupby("received"):
            file.add(_text(_dates(reading)))
        if full:
            _cells(file, of_file)
        else:
            sources, vintages = of_file["source"].unique(), of_file["vintage"].unique()
            file.add(_text(f"{listed(sources)}, vintage {listed(vintages, 3)}"))
            file.add(_text(listed(_spans(of_file))))


def _dates(figures: pd.DataFrame) -> str:
    """The publication days that a file states, beside the day on which it was really stored."""
    days, first = figures["published"].dt.strftime("%Y-%m-%d"), figures.iloc[0]
    stated = days.min() if days.nunique() == 1 else f"{days.min()} to {days.max()}"
    by = f" by {first['user']}" if first["user"] else ""
    return f"dated {stated}, entered on {first['received']:%Y-%m-%d}{by}"


def _spans(figures: pd.DataFrame) -> Iterator[str]:
    ends = figures.groupby(["series", "kind"])["period"].agg(["min", "max"])
    for (series, kind), first, last in ends.itertuples():
        yield f"{series} {kind} {first}" if first == last else f"{series} {kind} {first}–{last}"


def _cells(file: Tree, figures: pd.DataFrame) -> None:
    for (vintage, source), rows in figures.groupby(["vintage", "source"]):
        withdrawn = ", since withdrawn" if rows["withdrawn"].any() else ""
        branch = file.add(_text(f"vintage {vintage}, {source}{withdrawn}"))
        for row in rows.to_dict("records"):
            name = " ".join(filter(None, (row["series"], row["kind"], row["name"], row["period"])))
            past = "" if row["current_round"] else " (past rounds only)"
            branch.add(_text(f"{name} = {exact(row['value'])} {row['unit']}, {row['place']}{past}"))
