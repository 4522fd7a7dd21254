from smeltledger.facilities.models.accounts import (
    Invitation,
    Membership,
    Role,
    SignInPolicy,
    Token,
    User,
)
from smeltledger.facilities.models.activity import Activity, Occurrence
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
from smeltledger.facilities.models.feed import FeedBatch
from smeltledger.facilities.models.general import (
    EarlierTotal,
    Explanation,
    ParentCompany,
    Particulars,
    ProgrammeChoice,
)
from smeltledger.facilities.models.monitoring import Instrument, InstrumentEvent, MonitoringPlan
from smeltledger.facilities.models.requests import IdempotentWrite, Tally
from smeltledger.facilities.models.units import (
    Evidence,
    MonthlyHours,
    MonthlyProduction,
    Product,
    Tier4Answers,
    Unit,
)

__all__ = [
    "Activity",
    "Change",
    "EarlierTotal",
    "Evidence",
    "Explanation",
    "Facility",
    "FeedBatch",
    "IdempotentWrite",
    "Instrument",
    "InstrumentEvent",
    "Invitation",
    "Line",
    "Membership",
    "MonitoringPlan",
    "MonthlyEntry",
    "MonthlyHours",
    "MonthlyProduction",
    "Occurrence",
    "ParentCompany",
    "Particulars",
    "Product",
    "ProgrammeChoice",
    "Record",
    "ReportingYear",
    "Role",
    "SetupRecord",
    "SignInPolicy",
    "Tally",
    "Tier4Answers",
    "Token",
    "Tracked",
    "Unit",
    "User",
    "YearRecord",
]
