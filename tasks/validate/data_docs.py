"""Great Expectations' own pages of the stored validation results, its Data Docs.

They load scripts and styles from other hosts, so they are built only on request.
"""

import json
import shutil
import tempfile
from pathlib import Path

from tasks.errors import UsageError
from tasks.project.folder import Folder
from tasks.validate.suite import data_context
from warehouse import validations
from warehouse.connection import reading

CAUTION = (
    "These pages load scripts and styles from other hosts when a browser opens them, and those "
    "scripts can read the figures on the page."
)


def write_data_docs(folder: Folder, target: Path) -> list[str]:
    """A page for each suite that was run on a file or a release. Returns the notes for the user."""
    with reading(folder.warehouse) as connection:
        results = validations.suites(connection)
    if results.empty:
        raise UsageError("There is no validation result of Great Expectations yet. Ingest a file.")
    if target.exists() and any(target.iterdir()) and not (target / "validations").is_dir():
        raise UsageError(f"{target} holds other files. Name a new folder for the Data Docs.")
    with data_context() as context, tempfile.TemporaryDirectory() as scratch:
        from great_expectations.core import RunIdentifier
        from great_expectations.data_context.types import resource_identifiers as keys

        store = context.validation_results_store
        for row in results.to_dict("records"):
            result = store.deserialize(row["result"])
            time = json.loads(row["result"])["meta"]["run_id"]["run_time"]
            run = RunIdentifier(_as_file_name(row["subject"]), time)
            result.meta["run_id"] = run
            suite = keys.ExpectationSuiteIdentifier(_as_file_name(row["suite"]))
            store.set(keys.ValidationResultIdentifier(suite, run, "fiskal"), result)
        backend = {"class_name": "TupleFilesystemStoreBackend", "base_directory": scratch}
        site = {"class_name": "SiteBuilder", "store_backend": backend, "show_how_to_buttons": False}
        context.add_data_docs_site("fiskal", site)
        context.build_data_docs()  # which empties its folder, so that is not the user's
        shutil.copytree(scratch, target, dirs_exist_ok=True)
    return [f"Wrote {target / 'index.html'}.", CAUTION]


def _as_file_name(text: str) -> str:
    return "".join(c if c.isalnum() or c in "-_" else "_" for c in text)
