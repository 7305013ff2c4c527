"""Adopting, tracing and verifying releases."""

from pathlib import Path

import pandas as pd

from fiskal.arguments import Day, day
from fiskal.verbs.base import File, Opened, verb, with_notes
from tasks.errors import DataError, UsageError


class Auditing(Opened):
    @verb
    def releases(self) -> pd.DataFrame:
        """Oldest first. The status is provisional, final, adopted or monitoring."""
        from tasks.release.stored import list_releases

        columns = "release created status provisional as_of adopted adopted_by note accepted"
        return list_releases(self._folder)[
            [*columns.split(), "manifest_sha256", "decided", "revoked"]
        ]

    @verb
    def adopt(
        self,
        release: str,
        *,
        note: str = "",
        accept: str = "",
        decided: Day = None,
        revoke: bool = False,
    ) -> str:
        """Record that this release went into the budget, or take that back. Returns its name.

        Either counts from the day `decided`, by default today.
        """
        from tasks.audit import adopt

        if revoke and accept:
            raise UsageError("--accept is for adopting. With --revoke, give the reason in --note.")
        if revoke:
            return adopt.revoke(self._folder, release, day(decided, "--decided"), note)
        return adopt.adopt(self._folder, release, day(decided, "--decided"), note, accept)

    @verb
    def explain(
        self, release: File, series: str | None = None, period: int | str | None = None
    ) -> pd.DataFrame:
        """The figures behind a number, with its tree in `attrs["tree"]`.

        `release` may be a bundle's path. Given a vintage alone, the releases that used it.
        """
        from tasks.audit.bundle import is_bundle
        from tasks.audit.explain import explain, explain_bundle, releases_using
        from tasks.release.stored import open_release

        name, year = str(release), str(period) if period else None
        if is_bundle(name):
            tree, figures = explain_bundle(Path(name), series, year)
        elif series is None:
            return releases_using(self._folder, name)
        else:
            tree, figures = explain(self._folder, open_release(self._folder, name), series, year)
        return with_notes(figures, [], tree=tree)

    @verb
    def verify(self, release: File | None = None, *, bundle: File | None = None) -> pd.DataFrame:
        """Check one release or bundle, or all releases.

        `bundle` checks one, by default the newest, and zips it.
        """
        from tasks.audit.bundle import is_bundle, verify_bundle, write_bundle
        from tasks.audit.verify import verify_project
        from tasks.release.stored import open_release

        name = str(release) if release else None
        if bundle is None:
            if name and is_bundle(name):
                return verify_bundle(Path(name))
            return verify_project(self._folder, name)
        found = open_release(self._folder, name)
        table = verify_project(self._folder, found.name)
        if not table["ok"].all():
            faults = "\n".join(table.loc[~table["ok"], "detail"])
            raise DataError(f"{faults}\n{found.name} does not verify, so no bundle was written.")
        write_bundle(self._folder, found, Path(bundle))
        return with_notes(table, [f"Wrote {bundle}."])

    @verb
    def backup(self, file: File) -> Path:
        """A consistent copy of the project as a zip. Unpack it to restore."""
        from tasks.audit.backup import backup

        backup(self._folder, Path(file))
        return Path(file)
