"""`fmea score` against LibreOffice merely converting the same workbook, in turns."""

import shutil
import subprocess
from statistics import median

from benchmarks import generated
from benchmarks.harness import installation, report, seconds


def run():
    what = "`fmea score --format csv`, 10,000-row workbook"
    if not shutil.which("soffice"):
        report(what, "not measured: LibreOffice is not installed", met=False)
        return
    with installation() as site:
        path = generated.workbook(site.folder, 10_000)
        profile = f"-env:UserInstallation={(site.folder / 'office').as_uri()}"
        convert = [
            "soffice",
            profile,
            "--headless",
            "--convert-to",
            "csv",
            "--outdir",
            site.folder,
            path,
        ]

        def office():
            subprocess.run(convert, check=True, capture_output=True)

        def ours():
            assert site.run("score", path, "--format", "csv").stdout.count("\n") == 10_001

        # An installed package has its bytecode, even where a checkout is told to write none.
        site.environment.pop("PYTHONDONTWRITEBYTECODE", None)
        site.environment["PYTHONPYCACHEPREFIX"] = str(site.folder / "bytecode")
        ours()
        office()  # its first start builds a profile
        own, theirs = map(
            median, zip(*((seconds(ours), seconds(office)) for _ in range(7)), strict=True)
        )
    report(
        what,
        f"{own:.2f} s, {own / theirs:.2f}× LibreOffice's {theirs:.2f} s",
        "0.5×",
        own <= theirs / 2,
    )
