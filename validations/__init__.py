"""The checks on submitted data. Internal.

The Great Expectations suites are in consistency/suite.py (errors) and plausibility/suite.py (warnings).
"""
