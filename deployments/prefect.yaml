# fiskal on a Prefect work pool of the type `process`, in place of `fiskal serve`.
# The worker runs in fiskal's environment and can reach the project's folder.
#
#   export FISKAL_PROJECT=/srv/fiskal/swiss FISKAL_NAME=swiss
#   prefect work-pool create fiskal --type process
#   prefect --no-prompt deploy --all --prefect-file prefect.yaml
#   prefect worker start --pool fiskal --limit 1
#
# The times below count, and not those of [service] in fiskal.toml.

name: fiskal

pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "."  # the run's own empty folder; the code is installed

definitions:
  common: &common
    name: "{{ $FISKAL_NAME }}"
    tags: [fiskal]
    parameters:
      project: "{{ $FISKAL_PROJECT }}"
    work_pool:
      name: fiskal
      job_variables:
        env:
          DO_NOT_TRACK: "1"

deployments:
  - <<: *common
    entrypoint: flows.service.annual
    schedules:
      - { cron: "0 6 1 6 *", timezone: Europe/Zurich }

  - <<: *common
    entrypoint: flows.service.fetch
    schedules:
      - { cron: "0 5 * * *", timezone: Europe/Zurich }

  # A pool has no sweep. This takes its place: it raises the event whenever a release is due.
  - <<: *common
    entrypoint: flows.service.ingest
    schedules:
      - { cron: "30 7-19/4 * * *", timezone: Europe/Zurich }

  - <<: *common
    entrypoint: flows.service.revision
    triggers:
      - type: event
        expect: [fiskal.figures.revised]
        match:
          fiskal.folder: "{{ $FISKAL_PROJECT }}"
