"""manifest.json: all that is needed to explain a release and to compute it again."""

import json
from typing import Any

from tasks.release.code import code_versions
from tasks.release.contents import Contents
from tasks.release.errata import ERRATA
from tasks.release.stored import FORMAT
from tasks.tables import records

_VINTAGE = ["vintage", "source", "published", "figures", "used", "digest", "ingest_id"]
_INGEST = [
    "file_name",
    "sha256",
    "archive_path",
    "reader",
    "outcome",
    "accepted",
    "corrects",
    "received",
]
_JSON = ["context", "notes", "validation"]


def manifest_of(contents: Contents, run: dict[str, str], files: dict[str, str]) -> dict[str, Any]:
    candidate, inputs = contents.candidate, contents.candidate.inputs
    ingests = contents.vintages.drop_duplicates("ingest_id")[["ingest_id", *_INGEST, *_JSON]]
    return {
        "format": FORMAT,
        "release": contents.release,
        "year": inputs.year,
        "rules": inputs.settings.project.rules,
        "as_of": inputs.as_of.isoformat(),
        "created": f"{contents.created:%Y-%m-%dT%H:%M:%SZ}",
        "provisional": contents.provisional,
        "monitors": contents.monitors,
        "fingerprint": candidate.fingerprint,
        "run": run,
        "files": files,
        "notices": [notice.to_json() for notice in contents.notices],
        "forecast": records(contents.computed.forecast),
        "scenarios": records(contents.computed.scenarios),
        "changes": [change.record() for change in contents.changes],
        "series": {name: series.to_json() for name, series in contents.explanations.items()},
        "checks": contents.checks,
        "warnings": records(contents.warnings),
        "settings": candidate.settings,
        "commentary": candidate.commentary,
        "adopted_years": sorted(inputs.adopted),
        "released": records(inputs.released),
        "barred": candidate.used.barred,
        "parameters": [fit._asdict() for fit in contents.computed.parameters],
        "vintages": records(contents.vintages[_VINTAGE]),
        "ingests": [row | {key: json.loads(row[key]) for key in _JSON} for row in records(ingests)],
        "errata": [erratum.name for erratum in ERRATA],
        "code": code_versions(),
    }
