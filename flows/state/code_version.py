"""The version of the code, as stored with each result."""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path

from lexisdb import pipeline, validations


@cache
def code_version() -> str:
    """The package's version, and a digest of the code that reads, checks and computes."""
    digest = hashlib.sha256()
    for package in (pipeline, validations):
        for path in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{metadata.version('lexisdb')}+{digest.hexdigest()[:8]}"
