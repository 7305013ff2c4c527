"""A project's four deployments, with their schedules and the trigger, and their registration."""

from contextlib import suppress
from typing import Any

from prefect import Flow
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import DeploymentFilter
from prefect.client.schemas.responses import DeploymentResponse
from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows import service as flows
from tasks.operate.due import annual_cron, fetch_cron
from tasks.operate.served import project_key
from tasks.privacy import NO_TELEMETRY
from tasks.project.folder import Folder
from tasks.project.settings import Settings

FLOWS: dict[str, Flow[..., Any]] = {
    "annual": flows.annual,
    "fetch": flows.fetch,
    "ingest": flows.ingest,
    "revision": flows.revision,
}
SLUGS = {"annual": "yearly", "fetch": "daily", "ingest": "hourly"}  # of the schedules that are ours
HOURLY = "30 * * * *"


def crons_of(settings: Settings, pool: str | None) -> dict[str, str]:
    crons = {"annual": annual_cron(settings.service)}
    if settings.source:
        crons["fetch"] = fetch_cron(settings.service)
    if pool:  # it has no sweep, and the ingest raises the event whenever a release is due
        crons["ingest"] = HOURLY
    return crons


def deployments_of(
    client: SyncPrefectClient, folder: Folder, settings: Settings, pool: str | None = None
) -> dict[str, RunnerDeployment]:
    """Ready to be applied. What an operator has paused on the server stays paused."""
    key, crons = project_key(folder), crons_of(settings, pool)
    revised = DeploymentEventTrigger(
        name=f"{key}: rerun on revision", expect={flows.REVISED}, match=flows.resource_of(folder)
    )
    existing, deployments = registered(client, folder), {}
    for job, flow in FLOWS.items():
        before = existing.get(job)
        ours = [s for s in before.schedules if s.slug == SLUGS.get(job)] if before else []
        schedules = None
        if job in crons:
            active = all(schedule.active for schedule in ours)
            schedules = [
                Cron(crons[job], settings.service.timezone, active=active, slug=SLUGS[job])
            ]
        elif before and ours and job in SLUGS:
            client.delete_deployment_schedule(before.id, ours[0].id)
        deployments[job] = RunnerDeployment.from_flow(
            flow,
            name=key,
            schedules=schedules,
            paused=bool(before and before.paused),
            concurrency_limit=1,
            triggers=[revised] if job == "revision" else [],
            parameters={"project": str(folder.root)},
            tags=["fiskal", key],
            work_pool_name=pool,
            # A user's own models.py or tasks/ beside the worker must not hide ours.
            job_variables={"env": NO_TELEMETRY | {"PYTHONSAFEPATH": "1"}} if pool else None,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
    return deployments


def registered(client: SyncPrefectClient, folder: Folder) -> dict[str, DeploymentResponse]:
    """The project's deployments as the server has them, by job."""
    named = DeploymentFilter.model_validate({"name": {"any_": [project_key(folder)]}})
    by_entrypoint = {d.entrypoint: d for d in client.read_deployments(deployment_filter=named)}
    entrypoints = {job: f"{flows.__name__}.{job}" for job in FLOWS}
    return {job: by_entrypoint[name] for job, name in entrypoints.items() if name in by_entrypoint}


def is_paused(deployment: DeploymentResponse) -> bool:
    """By its own switch, or by those of all its schedules."""
    schedules = deployment.schedules
    return deployment.paused or (bool(schedules) and not any(s.active for s in schedules))


def retire_others(client: SyncPrefectClient, folder: Folder, pool: str | None = None) -> None:
    """Deletes the deployments that this folder had under another key, as before a restore.

    Their schedules would pile up late runs. Another machine may have a project of the same path:
    if that is served, paused or on another work pool it is left alone, and if its service is only
    stopped, the next start registers it again.
    """
    tagged = DeploymentFilter.model_validate({"tags": {"all_": ["fiskal"]}})
    for other in client.read_deployments(deployment_filter=tagged):
        is_ours = other.parameters.get("project") == str(folder.root)
        if other.work_pool_name:
            is_in_use = other.work_pool_name != pool
        else:
            is_in_use = other.status == "READY" or is_paused(other)
        if is_ours and other.name != project_key(folder) and not is_in_use:
            with suppress(ObjectNotFound):
                client.delete_deployment(other.id)
