from smeltledger.config.celery import app
from smeltledger.imports import flow
from smeltledger.imports.models import Import
from smeltledger.reports import jobs

# The reports' sweep queues these again too.
jobs.TASKS[Import] = "imports.run"


@app.task(name="imports.run")
def run(import_id: int) -> None:
    flow.run(import_id)
