"""Released rules give today what they gave on the day of their release. See recipe.py.

Columns, keys and notices may be added. Never record a zip anew to make a test pass: a corrected
fault is an erratum, and is named in ERRATA with the numbers that it moves.
"""

import io
import json
import math
import zipfile
from pathlib import Path

import pytest

import fiskal
from tests.projects import publish
from tests.reference.recipe import answer, digest_of_figures

TOLERANCE = 1e-9
ZIPS = sorted(Path(__file__).parent.glob("*/*.zip"))
# By erratum: the zip that it touches, and the series and the columns that it moves there.
ERRATA = {
    "range_with_a_zero_part": (
        "canton-rules-2",
        {"fiskalertrag", "total_steuern_und_anteile", "direkte_steuern_juristische_personen"},
        {"lower80", "upper80", "lower95", "upper95", "p_short", "prudent", "reserve"},
    )
}
# The canton's printed parts do add up to their totals. 1.1.0 added older drafts instead.
FALSE_NOTICES = {("canton", "official_parts")}
# These say when, by whom and with which code a release was made, or hold hashes of that.
OF_THE_RUN = {"format", "created", "run", "files", "code", "fingerprint", "errata", "checks"}


class Reference:
    def __init__(self, path):
        self.path = path
        self.errata = [moved for name, *moved in ERRATA.values() if name == path.stem]

    def read(self, name):
        with zipfile.ZipFile(self.path) as archive:
            return archive.read(name)

    def json(self, name):
        return json.loads(self.read(f"{name}.json"))

    def project(self, name, folder):
        with zipfile.ZipFile(io.BytesIO(self.read(f"{name}.zip"))) as archive:
            archive.extractall(folder)
        return fiskal.Project(folder)

    def without_errata(self, rows):
        def moved(row, column):
            return any(row.get("series") in s and column in c for s, c in self.errata)

        return [{c: value for c, value in row.items() if not moved(row, c)} for row in rows]


@pytest.fixture(params=ZIPS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def reference(request):
    return Reference(request.param)


def differences(then, now, place=""):
    """Where `now` lacks something of `then`, or has another value."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from differences(value, now.get(key, "(missing)"), f"{place}.{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for i, (was, value) in enumerate(zip(then, now, strict=True)):
            label = f"{was['series']} {i}" if isinstance(was, dict) and "series" in was else i
            yield from differences(was, value, f"{place}[{label}]")
    elif isinstance(then, float) and isinstance(now, int | float):
        # An error near zero is a difference of large numbers, hence the absolute tolerance.
        if not math.isclose(then, now, rel_tol=TOLERANCE, abs_tol=100 * TOLERANCE):
            yield f"{place} was {then} and is {now}"
    elif then != now:
        yield f"{place} was {then!s:.200} and is {now!s:.200}"


def rows_of(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def test_a_moved_number_or_a_lost_key_is_a_difference():
    then = {"rows": [{"value": 1000.0, "method": "rhw"}]}
    assert not list(differences(then, {"rows": [{"value": 1000.0, "method": "rhw", "new": 1}]}))
    assert len(list(differences(then, {"rows": [{"value": 1000.00001}]}))) == 2


@pytest.mark.slow
def test_forecasts_ranges_and_backtests_are_the_same(reference, tmp_path):
    project, faults = reference.project("before", tmp_path), []
    recorded = reference.json("reference")
    for verb, options, then in recorded["answers"]:
        if then is not None:  # what was refused may be answered now
            now = answer(project, verb, options)
            then = reference.without_errata(rows_of(then))
            faults += list(differences(then, now and rows_of(now), f"{verb}({options})"))[:5]
    assert not faults, "\n".join(faults)
    assert digest_of_figures(project, recorded["as_of"]) == recorded["digest"]


@pytest.mark.slow
def test_the_manifest_is_the_same(reference, tmp_path, no_pages):
    project, then = reference.project("before", tmp_path), reference.json("manifest")
    release = publish(project, then["as_of"])
    now = json.loads((project.path / "releases" / release / "manifest.json").read_bytes())
    for table in ("forecast", "scenarios"):
        then[table] = reference.without_errata(then[table])
    for notice in then.pop("notices"):
        del notice["text"]
        notice["values"].pop("newest", None)  # the number of the newest rules
        if (reference.path.stem.partition("-")[0], notice["code"]) in FALSE_NOTICES:
            assert notice["code"] not in {given["code"] for given in now["notices"]}
            continue
        assert any(not list(differences(notice, given)) for given in now["notices"]), notice
    faults = list(differences({k: v for k, v in then.items() if k not in OF_THE_RUN}, now))
    assert not faults, "\n".join(faults[:20])


@pytest.mark.slow
def test_an_upgrade_publishes_only_for_an_erratum(reference, tmp_path, no_pages):
    project = reference.project("after", tmp_path)
    published = publish(project, reference.json("manifest")["as_of"])
    assert bool(published) == bool(reference.errata)
