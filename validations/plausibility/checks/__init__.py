"""The plausibility checks. Each file has the name of its check in the findings and the settings."""
