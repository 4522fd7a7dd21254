"""Air toxics at secondary lead smelters: EPA's 2011 method and 40 CFR 63 subpart X."""
