"""The commands on releases and on the journal."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import fiskal
from fiskal.cli.options import HERE, Dir, Format, Series


def releases(project: Dir = HERE, form: Format = "table") -> None:
    """List the releases with their status.

    \b
    Example:
      fiskal releases
    """
    from fiskal.cli.output import emit

    shown = ["release", "created", "status", "provisional", "as_of", "adopted_by", "note"]
    table = fiskal.Project(project).releases()
    days = [day for day in ("decided", "revoked") if table[day].notna().any()]
    emit(table, form, [*shown, *days, "errata"])


def adopt(
    release: str,
    project: Dir = HERE,
    note: Annotated[str, Option(help="Such as the decision that it went into.")] = "",
    accept: Annotated[str, Option(metavar="REASON", help="Adopt a provisional release.")] = "",
    decided: Annotated[
        str | None, Option(metavar="DAY", help="The day from which it counts. Default: today.")
    ] = None,
    revoke: Annotated[
        bool, Option("--revoke", help="Take the adoption back. Give the reason in --note.")
    ] = False,
) -> None:
    """Record which release went into the budget.

    An adoption stands until it is revoked. Later releases for that year monitor it.

    \b
    Example:
      fiskal adopt 2027-v1 --decided 2026-06-24 --note "Decision of the council"
      fiskal adopt 2027-v1 --revoke --note "Parliament sent the budget back"
    """
    name = fiskal.Project(project).adopt(
        release, note=note, accept=accept, decided=decided, revoke=revoke
    )
    done = "Revoked the adoption of" if revoke else "Adopted"
    print(f"{done} {name}{f', with effect from {decided}' if decided else ''}.")


def explain(
    release: Annotated[
        str,
        Argument(help="A release or a bundle; or a vintage, to list the releases that used it."),
    ],
    series: Annotated[str | None, Argument(show_default=False)] = None,
    period: Annotated[
        str | None, Argument(help="Default: the budget year.", show_default=False)
    ] = None,
    project: Dir = HERE,
    full: Annotated[
        bool, Option("--full", help="Also coefficients, errors and every figure.")
    ] = False,
    form: Format = "table",
) -> None:
    """Trace a number to its source cells.

    \b
    Example:
      fiskal explain 2027-v1 dbst 2027 --full
      fiskal explain 2027-v1.zip dbst
      fiskal explain 2026-08-27
    """
    from fiskal.cli.output import emit
    from fiskal.cli.tree import print_tree
    from tasks.audit.bundle import is_bundle
    from tasks.audit.explain import explain_bundle
    from tasks.tables import records, to_json

    if is_bundle(release):
        tree, table = explain_bundle(Path(release), series, period)
    else:
        table = fiskal.Project(project).explain(release, series, period)
        tree = table.attrs.pop("tree", None)
    if tree is None or form == "csv":
        emit(table, form)
    elif form == "json":
        print(to_json({**tree, "figures": records(table)}), end="")
    else:
        print_tree(tree, table, full)


def impact(series: str, period: str, project: Dir = HERE, form: Format = "table") -> None:
    """List each version of a figure, and the published numbers that rest on it.

    \b
    Example:
      fiskal impact dbst_np 2025
    """
    from fiskal.cli.output import emit

    table = fiskal.Project(project).impact(series, period)
    version = ["vintage", "kind", "name", "value", "unit", "user", "withdrawn"]
    emit(table, form, [*version, "release", "forecast_series", "forecast_period", "forecast"])


def log(
    series: Series = None,
    project: Dir = HERE,
    since: Annotated[
        str | None, Option(metavar="DAY", help="Only the entries from that day (UTC) on.")
    ] = None,
    form: Format = "table",
) -> None:
    """Show the journal: who did what, when and why.

    \b
    Example:
      fiskal log dbst_np --since 2026-06-01
    """
    from fiskal.cli.output import emit, say_list
    from fiskal.cli.timeline import print_timeline

    table = fiskal.Project(project).log(series or (), since=since)
    if form == "table" and len(table):
        print_timeline(table)
        say_list(table.attrs["notes"], form, "Notes")
    else:
        emit(table, form)


def record_settings(
    reason: Annotated[str, Option(help="Why fiskal.toml was changed.", show_default=False)],
    project: Dir = HERE,
) -> None:
    """Enter your edits of fiskal.toml into the journal, with their reason.

    Without this, the next change or run enters them under its own user and with no reason.

    \b
    Example:
      fiskal record-settings --reason "The trend reacted too slowly after 2020"
    """
    from fiskal.cli.output import draw, say

    changed = fiskal.Project(project).record_settings(reason)
    if changed.empty:
        say("The journal has these settings already, so nothing was entered.")
    else:
        draw(changed)


def verify(
    release: Annotated[
        str | None,
        Argument(help="A release or a bundle. Default: every release.", show_default=False),
    ] = None,
    project: Dir = HERE,
    bundle: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the release, by default the newest, as a zip."),
    ] = None,
    head: Annotated[
        str | None,
        Option(
            metavar="HASH", help="Also check that the journal still has the entry of this hash."
        ),
    ] = None,
    form: Format = "table",
) -> None:
    """Check the journal and a release's hashes, and compute it again.

    \b
    Example:
      fiskal verify 2027-v1 --bundle 2027-v1.zip
      fiskal verify 2027-v1.zip
      fiskal verify --head 5d41402abc4b
    """
    from fiskal.cli.output import emit
    from tasks.audit.bundle import is_bundle, verify_bundle

    if release and not bundle and is_bundle(release):
        table = verify_bundle(Path(release), head)
    else:
        table = fiskal.Project(project).verify(release, bundle=bundle, head=head)
    emit(table, form)
    raise Exit(int(not table["ok"].all()))
