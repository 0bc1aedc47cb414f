"""Runs the methods over stored projects and keeps the results."""
