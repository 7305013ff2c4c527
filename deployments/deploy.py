"""`fiskal deploy`: registers a project's deployments on a work pool of the office's own server."""

import os

import pandas as pd

from deployments.access import given_address
from deployments.environment import prefect_environment
from tasks.errors import UsageError
from tasks.operate.login import CLIENT_LOGIN, is_open
from tasks.operate.served import is_at_work, note_served
from tasks.project.folder import Folder
from tasks.project.load import load_settings
from tasks.release.stored import list_releases


def deploy(folder: Folder, pool: str) -> pd.DataFrame:
    """It may be called again, and must be after a change of [service] or of the sources."""
    settings = load_settings(folder.project_file)
    list_releases(folder)  # a warehouse that cannot be used should stop us here
    if is_at_work(folder, "serve"):
        raise UsageError(f"`fiskal serve` is at work in {folder.root}. Stop it first.")
    with prefect_environment(folder):
        if not (url := given_address()):
            raise UsageError(
                "PREFECT_API_URL is not set. Set it to your Prefect server's address, such as "
                "http://127.0.0.1:4200/api. If you have no server, use `fiskal serve`."
            )
        from prefect import get_client
        from prefect.exceptions import ObjectNotFound

        from deployments.definitions import crons_of, deployments_of, retire_others
        from deployments.session import check_server, session

        with (
            session(folder, url, os.environ.get(CLIENT_LOGIN, "")),
            get_client(sync_client=True) as client,
        ):
            check_server(client, url)
            try:
                client.read_work_pool(pool)
            except ObjectNotFound:
                raise UsageError(
                    f"The server has no work pool {pool!r}. Create it with "
                    f'`prefect work-pool create "{pool}" --type process`.'
                ) from None
            deployments = deployments_of(client, folder, settings, pool)
            for deployment in deployments.values():
                deployment.apply()
            retire_others(client, folder, pool)
        note_served(folder, settings.service, "", is_open(url), pool=pool)
    crons, zone = crons_of(settings, pool), settings.service.timezone
    rows = [
        (
            deployment.full_name,
            pool,
            crons.get(job, ""),
            zone if job in crons else "",
            bool(deployment.paused),
        )
        for job, deployment in deployments.items()
    ]
    table = pd.DataFrame(rows, columns=["deployment", "pool", "schedule", "timezone", "paused"])
    table.attrs["notes"] = [
        f"Start a worker where fiskal is installed and {folder.root} can be reached: "
        f'prefect worker start --pool "{pool}"'
    ]
    return table
