"""Notebook runs with papermill: parameters, sweeps and records."""
