"""The REST API. Views parse and present; the services beneath them decide."""
