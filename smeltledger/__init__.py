"""Smelt Ledger: greenhouse gas records and reports under 40 CFR Part 98."""
