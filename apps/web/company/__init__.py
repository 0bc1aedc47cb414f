"""Company login, and the administrator's pages."""
