from smeltledger.reports.models.jobs import Job, Output, Report
from smeltledger.reports.models.sign_off import Filing, Step

__all__ = ["Filing", "Job", "Output", "Report", "Step"]
