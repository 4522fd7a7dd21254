from smeltledger.facilities.models.accounts import Invitation, Membership, Role, Token, User
from smeltledger.facilities.models.base import (
    Line,
    MonthlyEntry,
    Record,
    SetupRecord,
    Tracked,
    YearRecord,
)
from smeltledger.facilities.models.change import Change
from smeltledger.facilities.models.facility import Facility, ReportingYear
from smeltledger.facilities.models.units import (
    Evidence,
    MonthlyHours,
    MonthlyProduction,
    Product,
    Unit,
)

__all__ = [
    "Change",
    "Evidence",
    "Facility",
    "Invitation",
    "Line",
    "Membership",
    "MonthlyEntry",
    "MonthlyHours",
    "MonthlyProduction",
    "Product",
    "Record",
    "ReportingYear",
    "Role",
    "SetupRecord",
    "Token",
    "Tracked",
    "Unit",
    "User",
    "YearRecord",
]
