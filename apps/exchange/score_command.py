"""`fmea score`: rank a file with no server and no database."""

import argparse
import io
import json
import os
import sys
from pathlib import Path

from apps.exchange.document import Document
from apps.exchange.file_options import add_corrections, read_named, refuse
from apps.exchange.files import skim_file
from apps.exchange.ranking_table import as_csv, ranking_table
from apps.exchange.studies import study_of
from apps.methods import report
from apps.methods.catalogue import METHODS, methods_in
from apps.methods.errors import Invalid
from apps.methods.evaluation import Outcome, evaluate
from apps.methods.scale import BEFORE, STAGES


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fmea score", description="Score a spreadsheet or a project file."
    )
    parser.add_argument("file", type=Path)
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table")
    parser.add_argument(
        "--method",
        choices=METHODS,
        metavar="KEY",
        help=f"rank the table or CSV by this method alone: {', '.join(METHODS)}",
    )
    parser.add_argument("--stage", choices=STAGES, default=BEFORE)
    add_corrections(parser)
    return parser


def _clipped(text: str, width: int) -> str:
    line = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return line if len(line) <= width else line[: width - 1] + "…"


def _print_table(outcome: Outcome, stage: str, key: str) -> None:
    factors, short = outcome.profile.factors, methods_in(outcome.profile)[key].short
    table = [["Rank", "Ref", "Failure mode", "Cause", *(f.letter for f in factors), short, ""]]
    for row in report.result_rows(outcome, stage, outcome.stages[stage].scores[key].order):
        score = row["scores"][key]
        notes = [flag for flag in ("critical", "safety") if row[flag]] + [score.get("reason")]
        table.append(
            [
                str(score.get("rank", "")),
                *(_clipped(row[name], 32) for name in ("ref", "failure_mode", "cause")),
                *(factor.scale.named(row[factor.key]) for factor in factors),
                report.shown(score["value"]),
                ", ".join(filter(None, notes)),
            ]
        )
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for line in table:
        cells = zip(line, f"><<<{'>' * len(factors)}><", widths, strict=True)
        print("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())


def _print(document: Document, options: argparse.Namespace) -> None:
    outcome, warnings = evaluate(study_of(document)), document.warnings
    if options.format == "json":
        results = report.results(outcome, options.stage)
        results["warnings"] = warnings + results["warnings"]
        results |= {"columns": document.columns_read} if document.columns_read else {}
        print(json.dumps(results, ensure_ascii=False, allow_nan=False))
        return
    for warning in warnings + report.warnings(outcome):
        print(f"warning: {warning}", file=sys.stderr)
    if options.format == "table":
        _print_table(outcome, options.stage, options.method or outcome.settings.leading_method)
    else:
        sys.stdout.write(as_csv(ranking_table(outcome, options.stage, options.method)))


def run(arguments: list[str]) -> int:
    options = _parser().parse_args(arguments)
    try:
        document = read_named(options, skim_file)
    except (Invalid, OSError) as error:
        return refuse(options.file, error)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", write_through=False)
    try:
        _print(document, options)
        sys.stdout.flush()
    except BrokenPipeError:  # as in `fmea score FILE | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
