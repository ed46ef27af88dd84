"""Prefect flows: wiring only."""

from turnpoint import prefect_defaults

prefect_defaults.apply()
