# Deploys both flows to a work pool whose workers have turnpoint installed and can reach the
# workspace. See docs/operations.md.
#
#   export TURNPOINT_WORKSPACE=/srv/turnpoint   # an absolute path
#   prefect deploy --prefect-file deployments/prefect.yaml --all

name: turnpoint

# The flows are imported from the installed package, so there is no code to pull.
pull: []

deployments:
  - name: monthly
    entrypoint: turnpoint.flows.monthly:monthly
    parameters:
      workspace: "{{ $TURNPOINT_WORKSPACE }}"
    schedules:
      - cron: "0 18 5 * *"
        timezone: UTC
    concurrency_limit: 1
    work_pool:
      name: turnpoint

  - name: backfill
    entrypoint: turnpoint.flows.backfill:backfill
    parameters:
      workspace: "{{ $TURNPOINT_WORKSPACE }}"
    work_pool:
      name: turnpoint
