"""Runs Typst in a process of its own, because it keeps its memory until the process ends.

That process runs this very file, which therefore imports nothing of ours.
"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import typst

SECONDS = 300


def typeset(inputs: dict[str, str], *, embedded_fonts: bool) -> bytes:
    """Raises TimeoutExpired after `SECONDS`."""
    done = subprocess.run(
        [sys.executable, "-P", __file__],
        input=json.dumps([inputs, embedded_fonts]).encode(),
        capture_output=True,
        timeout=SECONDS,
    )
    if done.returncode:
        said = done.stderr.decode(errors="replace")[-2000:]
        raise RuntimeError(f"Typst ended with status {done.returncode}. {said}")
    return done.stdout


def _main() -> None:
    inputs, embedded_fonts = json.load(sys.stdin.buffer)
    template = Path(__file__).with_name("report.typ").read_bytes()
    with TemporaryDirectory() as empty:
        fonts = typst.Fonts(include_embedded_fonts=embedded_fonts)
        compiler = typst.Compiler(template, root=empty, font_paths=fonts, sys_inputs=inputs)
        pdf = compiler.compile(format="pdf", pdf_tags=False)
    assert isinstance(pdf, bytes)
    sys.stdout.buffer.write(pdf)


if __name__ == "__main__":
    _main()
