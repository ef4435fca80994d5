"""What released versions offered and wrote, a folder for each. Later versions may add to it, but not change it.

The folders are records: they are never made anew to let a test pass.
"""

from pathlib import Path

RELEASED = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
