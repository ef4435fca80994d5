"""Real files that cannot be shipped with the project. Tests that need them skip without them."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("LEXISDB_SHARED", ROOT.parent / "shared"))
DATA = SHARED / "data"

needs_real_data = pytest.mark.skipif(
    not DATA.is_dir(),
    reason="the publishers' files are absent: set LEXISDB_SHARED to the folder that holds data/",
)
