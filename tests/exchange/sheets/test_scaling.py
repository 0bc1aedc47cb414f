"""Other scales: keys, words, letters and percentages, and a scale that runs the other way."""

import pytest

from apps.exchange.dossier import Dossier
from apps.methods.errors import Invalid
from apps.methods.study import Settings
from tests.exchange.sheets.making import from_csv, read, rows, saved, warned, workbook

HEAD = "Failure mode|Severity|Occurrence|Detection"
SMALL = f"{HEAD}|RPN\nLeak|1|2|3|6\nCrack|4|3|1|12"


def with_key(fmea, key, **corrections):
    return read(saved(workbook(FMEA=fmea, Key=key)), "f.xlsx", **corrections)


def levels(document):
    return {factor.key: factor.scale.values for factor in document.profile.factors}


@pytest.mark.parametrize(
    "key",
    [
        "Occurrence|Points|Meaning\nA|3|Weekly\nB|2|Monthly\nC|1|Yearly",
        "How often it occurs\nScore|Letter|Meaning\n1|C|Yearly\n2|B|Monthly\n3|A|Weekly",
        "Occurrence|1|2|3\nLetter|C|B|A\nMeaning|Yearly|Monthly|Weekly",
    ],
    ids=["headed", "captioned", "across"],
)
def test_a_key_gives_the_letters_their_ratings_and_the_levels_their_wording(key):
    document = with_key(f"{HEAD}\nLeak|8|A|4\nCrack|5|C|2", key)
    assert rows(document) == [("Leak", 8, 3, 4), ("Crack", 5, 1, 2)]
    assert document.profile.occurrence.labels == ("C", "B", "A")
    assert document.criteria["occurrence"] == ["C – Yearly", "B – Monthly", "A – Weekly"]
    assert warned(document, "“Key” (a key to the ratings)")


def test_a_key_in_a_sentence_serves_all_three_factors():
    document = from_csv(f"Key: H = 9, M = 3, L = 1\n{HEAD}\nLeak|H|M|L\nCrack|L|H|M")
    assert rows(document) == [("Leak", 9, 3, 1), ("Crack", 1, 9, 3)]
    assert document.settings.profile == "standard"


def test_a_key_with_ranges_gives_the_criteria_and_changes_no_number():
    key = (
        "Rating|Severity|Detection\n9-10|Injury|Never found\n4-8|Rework|Sampled\n1-3|Blemish|Gauged"
    )
    document = with_key(f"{HEAD}\nLeak|8|3|4", key)
    assert (rows(document), document.settings) == ([("Leak", 8, 3, 4)], Settings())
    assert document.criteria["severity"] == ["Blemish"] * 3 + ["Rework"] * 5 + ["Injury"] * 2
    assert "occurrence" not in document.criteria


def test_small_numbers_stay_on_ten_points_until_the_sheets_scales_are_taken():
    key = "Score|Severity|Occurrence\n1|Slight|Yearly\n2|Some|Monthly\n3|Bad|Weekly\n4|Dire|Daily"
    usual, own = with_key(SMALL, key), with_key(SMALL, key, scale="sheet")
    assert (usual.settings, usual.criteria) == (Settings(), {})
    assert warned(usual, "severity 1–4")
    assert set(levels(own).values()) == {(1, 2, 3, 4)}
    assert own.criteria["severity"] == ["Slight", "Some", "Bad", "Dire"]
    assert rows(own) == rows(usual)
    assert set(levels(from_csv(SMALL, scale=4)).values()) == {(1, 2, 3, 4)}


def test_fractions_are_levels_if_a_key_has_them():
    key = "Severity|Meaning\n0.5|Slight\n3|Bad\n15|Dire"
    document = with_key(f"{HEAD}\nLeak|15|3|4\nCrack|0.5|7|2", key)
    assert rows(document) == [("Leak", 15, 3, 4), ("Crack", 0.5, 7, 2)]


def test_everyday_words_are_counted_in_their_order_and_the_user_is_told():
    document = from_csv(
        "Failure mode|Severity|Likelihood\nLeak|Critical|Low\nCrack|low|High – daily"
    )
    assert rows(document) == [("Leak", 4, 1, None), ("Crack", 1, 3, None)]
    assert warned(document, "usual order", "“Critical” as 4")
    assert "High – daily" in str(document.causes()[1].fields["extra"])


def test_high_detection_is_never_guessed():
    drawing = f"{HEAD}\nLeak|8|3|High\nCrack|5|7|Low"
    assert [row[3] for row in rows(from_csv(drawing))] == [None, None]
    told = from_csv(drawing, words={"detection:high": 2, "detection:Low": 9})
    assert [row[3] for row in rows(told)] == [2, 9]
    assert told.settings.profile == "standard"


def test_each_percentage_is_mapped_once():
    lines = [f"Leak|8|{share}|4" for share in ("5", "20", "50", "20", "90")]
    words = {"occurrence:20": 4, "occurrence:50": 7, "occurrence:5": 2}
    document = from_csv("\n".join([HEAD, *lines]), words=words)
    assert [row[2] for row in rows(document)] == [2, 4, 7, 4, None]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ({"detection:Hihg": 2}, "No cell of detection has “Hihg”"),
        ({"detection:High": 12}, "no level"),
    ],
)
def test_a_mapping_that_cannot_hold_is_refused(words, message):
    with pytest.raises(Invalid, match=message):
        from_csv(f"{HEAD}\nLeak|8|3|High", words=words, into=Settings())


@pytest.mark.parametrize(
    "legend",
    [
        "Scale: 1 = worst, 4 = best",
        "Severity: 1 = catastrophic, 2 = critical, 3 = marginal, 4 = negligible",
    ],
)
def test_where_one_is_worst_it_is_said_and_the_scale_can_be_turned(legend):
    drawing = f"{legend}\n{SMALL}"
    as_it_is = from_csv(drawing)
    assert rows(as_it_is) == [("Leak", 1, 2, 3), ("Crack", 4, 3, 1)]
    assert warned(as_it_is, "1 is the worst severity")
    turned = from_csv(drawing, reverse=("severity",))
    assert rows(turned) == [("Leak", 4, 2, 3), ("Crack", 1, 3, 1)]
    assert not warned(turned, "stated RPN")
    assert not warned(turned, "worst severity")


def test_ratings_whose_own_words_fall_are_noticed():
    drawing = f"{HEAD}\nLeak|1 - Catastrophic|2|3\nCrack|4 - Minor|3|1"
    assert warned(from_csv(drawing), "1 is the worst severity")


def test_an_msr_form_is_known_by_its_columns():
    document = from_csv(
        "Failure mode|Severity (S)|Frequency (F)|Diagnostic monitoring|Monitoring (M)|S after MSR\n"
        "No stop|10|3|Range check|1|4"
    )
    (cause,) = document.causes()
    assert (document.settings.profile, rows(document)) == ("msr", [("No stop", 10, 3, 1)])
    assert cause.fields["severity_after_response"] == 4


def test_a_criticality_form_is_known_by_its_columns():
    document = from_csv("Failure mode|Severity class|β|α|λp|t\nSticks|I|0.5|0.25|8|3")
    (row,) = Dossier.of(document).rows()
    assert (document.settings.profile, row["severity"]) == ("mil-1629a", 4)
    assert row["scores"]["criticality"]["value"] == pytest.approx(0.5 * 0.25 * 8 * 3)


def test_a_standards_words_propose_that_standard():
    document = from_csv("Failure mode|Severity|Probability\nLate|Major|Uncommon")
    assert (document.settings.profile, rows(document)) == ("hfmea", [("Late", 3, 2, None)])


def test_the_product_of_two_ratings_is_no_third_rating():
    document = from_csv("Failure mode|Severity|Likelihood|Score\nLeak|2|3|6\nCrack|7|1|7")
    assert levels(document).keys() == {"severity", "occurrence"}
    assert document.extra_columns == []


@pytest.mark.parametrize(
    ("headings", "factor"),
    [
        ("Severity (1 = catastrophic, 10 = none)|Occurrence|Detection", "severity"),
        ("Severity|Occurrence|Detection (10 = certain to detect, 1 = undetectable)", "detection"),
    ],
)
def test_a_heading_may_say_that_one_is_worst(headings, factor):
    assert warned(from_csv(f"Failure mode|{headings}\nLeak|8|3|4"), f"1 is the worst {factor}")


def test_a_short_scale_is_turned_within_itself():
    drawing = f"{HEAD}\nLeak|1 - Catastrophic|2|3\nCrack|4 - Minor|3|1"
    assert [row[1] for row in rows(from_csv(drawing, reverse=("severity",)))] == [4, 1]


def test_rows_on_a_shorter_scale_are_not_added_to_a_project_in_silence():
    assert warned(from_csv(f"Scale 1-5\n{SMALL}", into=Settings()), "1–5", "not converted")


@pytest.mark.parametrize("cells", [("1", "3"), ("Fatal", "Slight"), ("1 - Fatal", "3 - Slight")])
def test_a_keys_labels_are_turned_round_with_its_ratings(cells):
    book = workbook(
        FMEA="Failure mode|S|O|D\nLeak|{}|3|4\nCrack|{}|7|2".format(*cells),
        Key="Severity|Score\nFatal|1\nMajor|2\nSlight|3",
    )
    document = read(saved(book), "f.xlsx", scale="sheet", reverse=("severity",))
    assert rows(document) == [("Leak", 3, 3, 4), ("Crack", 1, 7, 2)]
    assert document.profile.severity.labels == ("Slight", "Major", "Fatal")
    assert document.criteria["severity"] == ["Slight", "Major", "Fatal"]


def test_each_sentence_of_a_line_may_be_the_key_of_another_factor():
    key = "Detection: 1 = hard to detect, 10 = easily detected. Severity: 1 = minor, 10 = fatal."
    document = from_csv(f"{key}\n\nFailure mode|S|O|D\nLeak|8|3|4")
    assert warned(document, "1 is the worst detection.")


@pytest.mark.parametrize(("named", "others"), [("Severity", True), ("Scale", False)])
def test_other_factors_are_to_be_checked_only_if_the_key_leaves_some(named, others):
    document = from_csv(f"{named}: 1 = worst, 5 = best\n\nFailure mode|S|O|D\nLeak|1|3|4")
    assert warned(document, "1 is the worst severity")
    assert warned(document, "other factors") == others
