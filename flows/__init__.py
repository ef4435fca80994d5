"""Prefect flows that join the pipeline, the validations and the schema. Internal."""
