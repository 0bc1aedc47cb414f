"""The `fmea` command. `score` runs without Django; all else is a Django management command."""

import os
import sys

USAGE = """\
usage: fmea COMMAND [--help]

  serve     migrate the database and serve the site
  score     score a spreadsheet or a project file, with no server or database
  token     print a new API token for a user
  backup    write the whole installation to a file
  restore   bring a backup back

Django's own commands work too; `fmea help` lists them."""


def main() -> None:
    arguments = sys.argv[1:]
    if arguments in ([], ["-h"], ["--help"]):
        print(USAGE)
        return
    if arguments[0] == "score":
        from apps.exchange.score_command import run

        sys.exit(run(arguments[1:]))

    from django.core.management import execute_from_command_line

    os.environ["DJANGO_SETTINGS_MODULE"] = "fmea_site.settings"
    execute_from_command_line(["fmea", *arguments])
