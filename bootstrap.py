"""Run a command in the project's environment, which is built on first use from requirements.lock.

    python3 bootstrap.py lexisdb demo
    python3 bootstrap.py pytest

It needs only Python 3.11 or later, and installs nothing outside `.venv`.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
LOCK = ROOT / "requirements.lock"


def install() -> None:
    wanted = hashlib.sha256(LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / "installed"
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing lexisdb and its dependencies into .venv", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    python = str(PROGRAMS / "python")
    subprocess.run([python, "-m", "pip", "install", "--quiet", "uv"], check=True)
    uv = [python, "-m", "uv", "pip", "install", "--quiet", "--python", python]
    # The machine's own certificates are the ones that pip has just trusted.
    environment = {"UV_NATIVE_TLS": "true", **os.environ}
    subprocess.run([*uv, "-r", LOCK.name, "-e", "."], check=True, cwd=ROOT, env=environment)
    stamp.write_text(wanted)


def main(command: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what meets an old Python)
        sys.exit("lexisdb needs Python 3.11 or later.")
    try:
        install()
    except subprocess.CalledProcessError:
        sys.exit("The installation failed: see the message above, then run this command again.")
    os.environ["PATH"] = f"{PROGRAMS}{os.pathsep}{os.environ.get('PATH', '')}"
    try:
        return subprocess.call(command) if command else 0
    except FileNotFoundError:
        sys.exit(f"No command is named {command[0]}. Try: python3 bootstrap.py lexisdb --help")


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
