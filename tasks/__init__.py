"""Prefect tasks: thin wrappers with retries and time-outs."""
