"""A database backend, which Django looks for in a package's `base` module."""
