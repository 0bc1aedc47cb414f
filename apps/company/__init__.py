"""A company's side of the site: its login, its groups, and what administrators do."""
