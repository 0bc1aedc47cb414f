"""The ranking as `fmea score --format csv` writes it."""

import csv
import io

from apps.exchange.ranking_table import as_csv, ranking_table
from apps.exchange.studies import study_of
from apps.methods.evaluation import evaluate
from tests.exchange.sheets.making import from_csv

SHEET = """
    Failure mode|Cause|S|O|D
    Leak, "slow"|Ring¶or seat|8|3|4
    =1+41|Die|9|7|2
    Burr||5||2
"""


def written(sheet=SHEET, method=None):
    table = ranking_table(evaluate(study_of(from_csv(sheet))), "before", method)
    return list(csv.DictReader(io.StringIO(as_csv(table))))


def test_texts_are_quoted_and_are_never_formulas():
    assert [(row["failure_mode"], row["cause"]) for row in written()] == [
        ('Leak, "slow"', "Ring\nor seat"),
        ("'=1+41", "Die"),
        ("Burr", ""),
    ]


def test_whole_figures_have_no_fraction_and_missing_ones_are_blank():
    assert [(row["occurrence"], row["rpn"], row["rpn_rank"]) for row in written(method="rpn")] == [
        ("7", "126", "1"),
        ("3", "96", "2"),
        ("", "", ""),
    ]


def test_a_sheet_without_rows_gives_only_the_headings():
    assert written("Failure mode|Cause|S|O|D") == []
