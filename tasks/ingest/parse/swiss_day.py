"""The day on which a Swiss publisher's timestamp falls."""

from datetime import date, datetime
from zoneinfo import ZoneInfo


def swiss_day(timestamp: str) -> date:
    """Raises ValueError unless it is in ISO format. One without a zone is taken as Swiss."""
    moment = datetime.fromisoformat(timestamp)
    return (moment.astimezone(ZoneInfo("Europe/Zurich")) if moment.tzinfo else moment).date()
