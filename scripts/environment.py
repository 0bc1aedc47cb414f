"""Makes or refreshes .venv with nothing but Python. The other scripts start here."""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")


def prepare(with_tools):
    """Install the product, and the test tools if asked, unless that has been done already."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Quorum FMEA needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    digest = hashlib.sha256(wanted + bytes(ROOT)).hexdigest()
    stamps = [VENV / "has-tools"] if with_tools else [VENV / "has-product", VENV / "has-tools"]
    if any(stamp.exists() and stamp.read_text("ascii") == digest for stamp in stamps):
        return
    print("Installing into .venv; this takes a minute, once.", flush=True)
    if not any(BIN.glob("pip*")):
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    target = ".[dev]" if with_tools else "."
    install = [BIN / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*install, "-c", "constraints.txt", "-e", target], cwd=ROOT):
        sys.exit("The installation failed; pip's message is above.")
    stamps[0].write_text(digest, "ascii")


def hand_over(*command):
    arguments = [str(BIN / command[0]), *command[1:]]
    if os.name == "nt":
        # Ctrl+C reaches the program too. Wait for it to stop, in place of a traceback and a kill.
        signal.signal(signal.SIGINT, lambda *caught: None)
        sys.exit(subprocess.call(arguments))
    os.execv(arguments[0], arguments)


if __name__ == "__main__":
    prepare(with_tools=True)
