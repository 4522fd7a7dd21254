"""What the routes of pages and of the API start with."""

FACILITY = "facilities/<int:facility_id>/"
YEAR = FACILITY + "years/<int:year>/"
