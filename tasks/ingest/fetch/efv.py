"""The EFV's files. It has no query interface."""

from tasks.ingest.fetch.delivery import Delivery
from tasks.ingest.fetch.static import fetch_file
from tasks.project.sources import Source

BUDGET = "https://www.efv.admin.ch/dam/de/sd-web/m9aWXSnsRvNO/"
STATISTICS = "https://www.data.finance.admin.ch/static/assets/datasets/fs_dashboard/"


def fetch(source: Source, delivery: Delivery) -> None:
    base = source.url or (BUDGET if source.file.startswith("bundeshaushalt") else STATISTICS)
    fetch_file(f"{base.rstrip('/')}/{source.file}", source, delivery)
