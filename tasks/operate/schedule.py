"""When the annual run and the fetch fall due."""

from datetime import datetime, time, timedelta
from zoneinfo import ZoneInfo

from tasks.project.operations import Service


def annual_cron(service: Service) -> str:
    moment = _annual_in(service, 2001)
    return f"{moment.minute} {moment.hour} {moment.day} {moment.month} *"


def fetch_cron(service: Service) -> str:
    moment = time.fromisoformat(service.fetch)
    return f"{moment.minute} {moment.hour} * * *"


def _annual_in(service: Service, year: int) -> datetime:
    local = datetime.fromisoformat(f"{year}-{service.annual}")
    return local.replace(tzinfo=ZoneInfo(service.timezone))


def last_annual(service: Service, now: datetime) -> datetime:
    moments = (_annual_in(service, now.year + step) for step in (1, 0, -1, -2))
    return next(moment for moment in moments if moment <= now)


def next_annual(service: Service, now: datetime) -> datetime:
    return _annual_in(service, last_annual(service, now).year + 1)


def next_fetch(service: Service, now: datetime) -> datetime:
    zone = ZoneInfo(service.timezone)
    today = datetime.combine(now.astimezone(zone), time.fromisoformat(service.fetch), zone)
    return today if today > now else today + timedelta(days=1)
