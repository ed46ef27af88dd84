"""Prefect tasks: thin wrappers with retries and time-outs."""

from turnpoint import prefect_defaults

prefect_defaults.apply()
