import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from apps.web.worksheet.clipboard import read_block


def as_excel_copies(block, end):
    def written(cell):
        return '"' + cell.replace('"', '""') + '"' if "\n" in cell else cell

    return "".join("\t".join(map(written, line)) + end for line in block)


WORDS = st.text('ab "ö扭', max_size=4)
CELLS = st.one_of(WORDS, st.just('"'), st.builds("a{}\n{}".format, WORDS, WORDS))


@seed(1)
@settings(max_examples=300, database=None, deadline=None)
@given(
    st.integers(1, 3).flatmap(
        lambda n: st.lists(st.lists(CELLS, min_size=n, max_size=n), min_size=1, max_size=4)
    )
)
def test_what_excel_on_windows_copies_reads_back_cell_for_cell(block):
    assert read_block(as_excel_copies(block, "\r\n"), len(block)) == block


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "block",
    [
        [["Arc", "1"], ['"', "2"], ['"', "3"]],
        [["1", '"'], ["2", '"'], ["3", "x"]],
        [["Arc"], ['"'], ['"'], ["Slag"]],
        [['"Hot" tip', "1"], ['5"', "2"]],
        [['"open', "1"], ['shut"', "2"]],
        [['"Quoted"', "1"]],
        [['Two\n"lines"', "1"], ['"', "2"]],
    ],
)
def test_quotes_are_text_even_if_the_clipboard_does_not_count_its_rows(block, end):
    assert read_block(as_excel_copies(block, end)) == block


def test_a_ditto_mark_in_a_rating_or_a_shared_cell_means_the_same_again(sheet):
    sheet.paste("R1", "mode cause occurrence", 'Tear\tArc\t7\n"\t"\t"')
    assert sheet.column("failure_mode")[:2] == ["Tear", "Tear"]
    assert sheet.column("occurrence") == [7, 7, 3, 6, 5]


def test_a_block_does_not_overwrite_what_its_author_has_not_seen(sheet):
    seen = sheet.project.revision
    sheet.type("R2", "cause", "Slag", by=sheet.ben)
    refusal = sheet.paste("R1", "cause", "A\nB", since=seen, ok=False)
    assert "Ben has just changed" in refusal["error"]
    assert sheet.column("cause")[:2] == ["Cold weld", "Slag"]


def test_a_block_does_not_slip_a_line_when_one_of_its_rows_has_gone(sheet):
    rows = [sheet.row(ref).pk for ref in sheet.refs()]
    sheet.command("delete", "R2", by=sheet.ben)
    assert "deleted" in sheet.paste("R1", "occurrence", "1\n2\n3", rows=rows, ok=False)["error"]
    assert sheet.column("occurrence") == [2, 3, 6, 5]


def test_clearing_part_of_a_group_leaves_the_cells_that_other_rows_show(sheet):
    block = {"act": "clear", "cells": [[""]], "width": 3, "height": 2}
    sheet.paste("R2", "mode severity cause", "", **block)
    assert sheet.column("failure_mode")[:3] == ["Crack", "Crack", ""]
    assert sheet.column("severity")[:3] == [8, 8, None]
    assert sheet.column("cause")[:3] == ["Cold weld", "", ""]


def test_a_block_past_the_limit_is_refused(sheet):
    assert "5,000 rows" in sheet.paste("R1", "cause", "x\n" * 5001, ok=False)["error"]


def test_a_request_that_is_sent_twice_is_done_once(sheet):
    first, second = (sheet.command("add_cause", "R1", token="t") for _ in range(2))
    assert (first, len(sheet.refs())) == (second, 6)


def test_a_replacement_is_literal_and_only_of_what_was_previewed(sheet):
    sheet.type("R3", "cause", "Öl (1.5) or öl (125)")
    search = {"find": "ÖL (1.5)", "replace": r"\1"}
    found = sheet.send("post", "find/", search, sheet.vic)
    assert [(m["ref"], m["new"]) for m in found["matches"]] == [("R3", r"\1 or öl (125)")]
    sheet.type("R4", "cause", "öl (1.5)", by=sheet.ben)
    assert sheet.ask("post", "replace/", search | {"stamp": found["stamp"]}).status_code == 409
    for narrower, count in (({"match_case": True}, 0), ({"whole_cell": True}, 1), ({}, 2)):
        assert sheet.send("post", "find/", search | narrower)["count"] == count


def test_a_merged_cell_is_not_pasted_over_rows_that_are_grouped_otherwise(sheet):
    refusal = sheet.paste("R4", "mode severity cause", "Chip\t9\tDrop\n\t\tKnock", ok=False)
    assert "Line 2, Failure mode: A blank means “as above”, but R5 is under" in refusal["error"]
    sheet.paste("R1", "mode severity cause", "Chip\t9\tDrop\n\t\tKnock")
    assert sheet.column("severity") == [9, 9, 5, 4, 7]


def test_listed_effects_bring_their_severities_with_or_without_that_column(sheet):
    sheet.paste("R3", "effect", '"Leak [S=8]\nFire [S=10]"')
    sheet.paste("R4", "effect", "Burn [S=9]")
    sheet.paste("R5", "effect severity", '"Complaint [S=3]\nRust [S=7]"\t7')
    effects = [(each["name"], each["severity"]) for each in sheet.listed("effects/")]
    assert sorted(effects[1:]) == [
        ("Burn", 9),
        ("Complaint", 3),
        ("Fire", 10),
        ("Leak", 8),
        ("Rust", 7),
    ]


def test_one_line_goes_into_the_active_effect_and_leaves_the_others(sheet):
    complaint = sheet.row("R5").mode.effects.last()
    assert "several effects" in sheet.paste("R5", "effect severity", "Smell\t2", ok=False)["error"]
    sheet.paste("R5", "effect severity", "Smell\t2", effect=complaint.pk)
    effects = [(each["name"], each["severity"]) for each in sheet.listed("effects/")]
    assert effects[-2:] == [("Rust", 7), ("Smell", 2)]


def test_a_whole_row_is_not_pasted_where_it_would_rewrite_its_neighbours(sheet):
    refusal = sheet.paste("R2", "ref process mode severity", "R5\tPaint\tPeel\t7", ok=False)
    assert "of 2 other rows too" in refusal["error"]
    assert sheet.column("severity") == [8, 8, 5, 4, 7]


def test_a_fill_says_when_it_reaches_rows_outside_the_range(sheet):
    reply = sheet.paste("R2", "severity", "", act="fill", cells=[["4"]], source=sheet.row("R4").pk)
    assert "changed cells of 1 other row too" in reply["message"]
