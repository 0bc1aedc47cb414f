"""The `fmea` command. `score` and `convert` run without Django; the rest are Django's commands."""

import gc
import io
import os
import sys
from pathlib import Path
from typing import NoReturn

USAGE = """\
usage: fmea COMMAND [--help]
       fmea --version

  serve     migrate the database and serve the site
  score     score a spreadsheet or a project file, with no server or database
  convert   turn such a file into a project file, workbook, CSV or PDF
  token     print a new API token for a user
  login     print a link that logs a user in once, with no password
  backup    write the whole installation to a file
  restore   bring a backup back

Django's own commands work too; `fmea help` lists them."""


def _score(arguments: list[str]) -> NoReturn:
    gc.disable()  # it makes no garbage worth the search
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy's idle threads would spin
    from apps.exchange.sheets.workbooks import read_ahead

    waiting = arguments and read_ahead(Path(arguments[0]))
    from apps.exchange.score_command import run
    from apps.exchange.sheets import vocabulary

    if waiting:
        vocabulary.load()
    status = run(arguments)
    gc.freeze()  # nor is there any at exit
    sys.exit(status)


def main() -> None:
    arguments = sys.argv[1:]
    if arguments in ([], ["-h"], ["--help"]):
        print(USAGE)
        return
    if arguments == ["version"] or "--version" in arguments:
        from importlib.metadata import version

        print(f"Quorum FMEA {version('quorum-fmea')}")
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Redirected on Windows, it has a code page that may lack the letters of a name or a path.
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments[0] == "score":
        _score(arguments[1:])
    if arguments[0] == "convert":
        from apps.exchange.convert_command import run

        sys.exit(run(arguments[1:]))

    from django.core.management import execute_from_command_line

    os.environ["DJANGO_SETTINGS_MODULE"] = "fmea_site.settings"
    execute_from_command_line(["fmea", *arguments])
