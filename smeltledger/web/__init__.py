"""The pages. Views parse and present; the services beneath them decide."""
