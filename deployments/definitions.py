"""A project's four deployments, with their schedules and the trigger."""

from prefect.deployments.runner import RunnerDeployment
from prefect.events import DeploymentEventTrigger
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from flows import service as flows
from tasks.operate.due import annual_cron, fetch_cron
from tasks.operate.served import project_key
from tasks.project.folder import Folder
from tasks.project.settings import Settings


def deployments_of(folder: Folder, settings: Settings) -> dict[str, RunnerDeployment]:
    key, service = project_key(folder), settings.service
    revised = DeploymentEventTrigger(
        name=f"{key}: rerun on revision", expect={flows.REVISED}, match=flows.resource_of(folder)
    )
    daily = Cron(fetch_cron(service), service.timezone, active=bool(settings.source), slug="daily")
    yearly = Cron(annual_cron(service), service.timezone, slug="yearly")
    return {
        job: RunnerDeployment.from_flow(
            flow,
            name=key,
            schedules=schedules,
            paused=False,
            triggers=[*triggers],
            parameters={"project": str(folder.root)},
            tags=["fiskal", key],
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for job, flow, schedules, triggers in (
            ("annual", flows.annual, [yearly], []),
            ("fetch", flows.fetch, [daily], []),
            ("ingest", flows.ingest, [], []),
            ("revision", flows.revision, [], [revised]),
        )
    }
