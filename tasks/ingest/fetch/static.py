"""A file at a fixed address. So are the EFV's, which has no query interface."""

from datetime import date

from tasks.ingest.fetch.content import checked_suffix
from tasks.ingest.fetch.delivery import Delivery
from tasks.ingest.fetch.web import FetchError, download, http_time, shown
from tasks.project.sources import Source

EFV_BUDGET = "https://www.efv.admin.ch/dam/de/sd-web/m9aWXSnsRvNO/"
EFV_STATISTICS = "https://www.data.finance.admin.ch/static/assets/datasets/fs_dashboard/"
_VALIDATORS = {"etag": "if-none-match", "last-modified": "if-modified-since"}


def fetch(source: Source, delivery: Delivery) -> None:
    fetch_file(source.url, source, delivery)


def fetch_efv(source: Source, delivery: Delivery) -> None:
    usual = EFV_BUDGET if source.file.startswith("bundeshaushalt") else EFV_STATISTICS
    fetch_file(f"{(source.url or usual).rstrip('/')}/{source.file}", source, delivery)


def fetch_file(
    url: str,
    source: Source,
    delivery: Delivery,
    published: date | None = None,
    size: int | None = None,
) -> None:
    """`published` and `size` are what the publisher's catalogue says, if it has one."""
    with delivery.scratch() as path:
        accept = {"accept": source.accept} if source.accept else {}
        headers = download(url, path, source, delivery.validators(url) | accept)
        if headers is None:
            return
        suffix = checked_suffix(url, path, headers)
        if size and path.stat().st_size < size:
            raise FetchError(
                f"{shown(url)}: the download was cut off at {path.stat().st_size:,} of {size:,} "
                "bytes. Fetch again later."
            )
        modified = http_time(headers.get("last-modified", ""))
        day = published or min(modified.date() if modified else delivery.today, delivery.today)
        # A file that changes under one date was corrected since, and today is the first sure day.
        delivery.deliver(path, delivery.today if delivery.has_fetched(url, day) else day, suffix)
    usable = {name: value for name, value in headers.items() if value.isascii()}
    validators = {ask: usable[name] for name, ask in _VALIDATORS.items() if name in usable}
    delivery.remember(url, validators, day)
