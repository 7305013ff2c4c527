"""Budget figures are confidential, so the libraries' usage reports are switched off."""

import os

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}


def silence_telemetry() -> None:
    """Call this before importing Prefect or Great Expectations."""
    os.environ.update(NO_TELEMETRY)
