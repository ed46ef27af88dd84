"""The stages of a run, free of Prefect."""
