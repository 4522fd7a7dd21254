from django.utils import timezone

from smeltledger.config.celery import app
from smeltledger.emissions import reminders, results
from smeltledger.toxics import results as toxics


@app.task(name="emissions.recompute")
def recompute(year_id: int) -> None:
    """Every write queues this. Air toxics follows in place, which adds no message to a burst."""
    try:
        results.recompute(year_id)
    finally:
        toxics.recompute(year_id)


@app.task(name="emissions.sweep")
def sweep() -> None:
    """Catch up after a lost message, a write in SQL, an upgrade or the turn of a month."""
    one_of_each_facility = results.stale_years().order_by("facility_id").distinct("facility_id")
    for year_id in one_of_each_facility.values_list("pk", flat=True):
        recompute.delay(year_id)


@app.task(name="emissions.remind")
def remind() -> None:
    reminders.remind(timezone.localdate())
