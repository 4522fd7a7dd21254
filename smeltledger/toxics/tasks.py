from smeltledger.config.celery import app


@app.task(name="toxics.sweep")
def sweep() -> None:
    pass
