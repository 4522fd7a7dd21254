"""This part's rows in the table of `tests/test_access.py`, and the records that they need."""

ROUTES = {}


def prepare(actor, year):
    """By the start of a route's name, the id that it takes."""
    return {}
