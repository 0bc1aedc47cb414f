"""Which column is which: headings weighed against content, and what is said about the doubt."""
# ruff: noqa: E501  (a drawn row cannot be wrapped)

import itertools
import random

import pytest

from apps.exchange.sheets.cells import UNREAD
from apps.exchange.sheets.matching import best_assignment
from tests.exchange.sheets.making import as_csv, from_csv, from_xlsx, read, roles, rows, warned

EXPECTED = [("Leak", 8, 3, 4), ("Crack", 5, 7, 2), ("Rust", 4, 2, 6)]
# Each kind: a drawing, and the roles of its columns.
KINDS = {
    "a mistyped mode beside a column of error codes": (
        """
        Kind of faliure|Error displayed|S|O|D
        Leak|E4|8|3|4
        Crack|E17|5|7|2
        Rust|E9|4|2|6
        """,
        "mode extra severity occurrence detection",
    ),
    "the plainly headed mode column is empty": (
        """
        Failure mode|Library failure mode|Cause|S|O|D
        |Leak|Ring|8|3|4
        |Crack|Die|5|7|2
        |Rust|Rain|4|2|6
        """,
        "extra mode cause severity occurrence detection",
    ),
    "a caption in the margin": (
        """
        |Możliwa awaria|Konsekwencje|Dotkliwość|Prawdopodobieństwo|Wykrywalność
        Hala pomp numer trzy
        |Leak|Kałuża|8|3|4
        |Crack|Złom|5|7|2
        |Rust|Plama|4|2|6
        """,
        "extra mode effect severity occurrence detection",
    ),
    "a safety mechanism is no cause": (
        """
        Failure mode|Safety mechanism|S|O|D|Recommended activities
        Leak|Float switch|8|3|4|Swap the ring
        Crack|Watchdog|5|7|2|Heat the die
        Rust|None|4|2|6|Paint
        """,
        "mode detection_control severity occurrence detection action",
    ),
    "a risk number that only counts": (
        """
        Risk number|Failure mode|S|O|D|Risk priority number
        1|Leak|8|3|4|96
        2|Crack|5|7|2|70
        3|Rust|4|2|6|48
        """,
        "ref mode severity occurrence detection rpn",
    ),
    "a rating and its word under one heading": (
        """
        Failure mode|Controls|Severity|<<|Occurrence|<<|Detection|<<
        Leak|Air test|8|Grim|3|Odd|4|Decent
        Crack|Look|5|Fair|7|Daily|2|Decent
        Rust|Look|4|Fair|2|Odd|6|Patchy
        """,
        "mode detection_control severity extra occurrence extra detection extra",
    ),
    "two controls under one heading": (
        """
        Failure mode|S|O|Present controls|<<|D
        Leak|8|3|Torque wrench|Air test each shift|4
        Crack|5|7|Die heater|Dye test each lot|2
        Rust|4|2|Dry store|Look at dispatch|6
        """,
        "mode severity occurrence prevention_control detection_control detection",
    ),
    "a section directly under the headings": (
        """
        Failure mode|S|O|D|RPN|Action|S|O|D
        Element: pump|<<|<<|<<|<<|<<|<<|<<|<<
        Leak|8|3|4|96|Swap|8|1|2
        Crack|5|7|2|70|Heat|5|2|2
        Rust|4|2|6|48|Paint|4|1|6
        """,
        "mode severity occurrence detection rpn action after_severity after_occurrence after_detection",
    ),
    "numbered headings set upright": (
        """
        1 - Failure mode|2 -¶S¶e¶v|3 - O¶c¶c|4 - D¶e¶t|5 - Action|6 - Rated again|<<|<<
        ^^|^^|^^|^^|^^|S|O|D
        Leak|8|3|4|Swap|8|1|4
        Crack|5|7|2|Heat|5|2|2
        Rust|4|2|6|Paint|4|1|6
        """,
        "mode severity occurrence detection action after_severity after_occurrence after_detection",
    ),
    "headings spelt down five rows": (
        """
        Failure mode|Cause||O|D|Results|<<|<<
        ^^|^^|S|c|e
        ^^|^^|e|c|t|S|O|D
        ^^|^^|v|u|e|e|c|e
        ^^|^^||r|c|v|c|t
        Leak|Ring|8|3|4|8|1|2
        Crack|Die|5|7|2|5|2|2
        Rust|Rain|4|2|6|4|1|6
        """,
        "mode cause severity occurrence detection after_severity after_occurrence after_detection",
    ),
    "numbered sections among the modes": (
        """
        No.|Failure mode|Cause|S|O|D
        1|Wet end
        1.1|Leak|Ring|8|3|4
        2|Frame
        2.1|Crack|Die|5|7|2
        2.2|Rust|Rain|4|2|6
        """,
        "ref mode cause severity occurrence detection",
    ),
    "grades under headings that could name texts": (
        """
        Risk|Failure|Impact|Detected?|S|O|D
        High|Leak|Major|Yes|8|3|4
        Low|Crack|Minor|No|5|7|2
        Low|Rust|Minor|No|4|2|6
        """,
        "extra mode extra extra severity occurrence detection",
    ),
    "ratings after an improvement": (
        """
        Failure mode|S|O|D|Action|Post-kaizen S|Post-kaizen O|Post-kaizen D
        Leak|8|3|4|Swap|8|1|2
        Crack|5|7|2|Heat|5|2|2
        Rust|4|2|6|Paint|4|1|6
        """,
        "mode severity occurrence detection action after_severity after_occurrence after_detection",
    ),
    "existing mitigations, a rate and the status of the risk": (
        """
        Failure mode|Failure rate (/h)|S|O|D|Existing mitigations|Detection in tests|Risk status
        Leak|0.001|8|3|4|Torque wrench|Air test|Tolerable
        Crack|0.002|5|7|2|Die heater|Dye test|Tolerable
        Rust|0.001|4|2|6|Dry store|Salt spray|Acceptable
        """,
        "mode extra severity occurrence detection prevention_control detection_control extra",
    ),
    "an empty detection action under a numbered band": (
        """
        Failure analysis (step 4)|Risk analysis (step 5)|<<|<<|Optimization (step 6)|<<|<<|<<
        Failure mode|Severity (S)|Occurrence (O)|Detection (D)|Detection action|Severity (S)|Occurrence (O)|Detection (D)
        Leak|8|3|4||8|1|2
        Crack|5|7|2||5|2|2
        Rust|4|2|6||4|1|6
        """,
        "mode severity occurrence detection detection_action after_severity after_occurrence after_detection",
    ),
    "words that only look like misspelt headings": (
        """
        Failure mode|Direction|Clause|S|O|Present control|D
        Leak|Outward|Sealing|8|3|Gauge|4
        Crack|Lengthwise|Strength|5|7|X-ray|2
        Rust|Inward|Coating|4|2|Eye|6
        """,
        "mode extra extra severity occurrence detection_control detection",
    ),
    "the failure and the action share their headings": (
        """
        Part / failure|Effect|S|O|D|Action / owner
        Leak|Puddle|8|3|4|Seal the joint / Al
        Crack|Noise|5|7|2|Polish the die / Bo
        Rust|Stain|4|2|6|Paint the frame / Al
        """,
        "mode effect severity occurrence detection action",
    ),
    "a second block marked by one letter": (
        """
        Failure mode|SEV|OCC|DET|RPN|Action|PS|PO|PD|PRPN
        Leak|8|3|4|96|Seal it|8|1|4|32
        Crack|5|7|2|70|Polish|5|3|2|30
        Rust|4|2|6|48|Paint|4|2|2|16
        """,
        "mode severity occurrence detection rpn action after_severity after_occurrence after_detection after_rpn",
    ),
    "a key to the right": (
        """
        Failure mode|S|O|D||Rating|Severity|Detection
        Leak|8|3|4||1|Negligible|Certain to detect
        Crack|5|7|2||5|Moderate|May detect
        Rust|4|2|6||10|Catastrophic|Cannot be detected
        """,
        "mode severity occurrence detection ignore ignore ignore",
    ),
    "hints, and signatures underneath": (
        """
        Step|Failure mode|Effect|S|O|D
        e.g. Fill|e.g. Spill|e.g. Burn|9|9|9
        Seal|Leak|Puddle|8|3|4
        Press|Crack|Scrap|5|7|2
        Store|Rust|Stain|4|2|6

        Approved by|Ana|Date|2031-02-03
        """,
        "process mode effect severity occurrence detection",
    ),
    "a table of another kind underneath": (
        """
        No.|Failure mode|Effect|S|O|D
        1|Leak|Puddle|8|3|4
        2|Crack|Scrap|5|7|2
        3|Rust|Stain|4|2|6

        Trial|Bar|Minutes
        A|12|30
        """,
        "ref mode effect severity occurrence detection",
    ),
}
LANGUAGES = {
    "pl": ("cp1250", "Etap|Rodzaj błędu|Konsekwencje|Przyczyny|Częstotliwość|Znaczenie|Wykrycie|Zalecenia"),
    "nl": ("cp1252", "Processtap|Faalwijze|Gevolgen|Oorzaken|Kans|Ernst|Ontdekking|Aanbevolen acties"),
    "ru": ("cp1251", "Операция|Вид потенциального отказа|Последствия отказа|Причина отказа|Возникновение|Значимость|Обнаружение|Рекомендуемые мероприятия"),
    "sv": ("cp1252", "Processteg|Felsätt|Feleffekt|Felorsak|Felfrekvens|Allvarlighet|Upptäckbarhet|Rekommenderade åtgärder"),
    "id": ("ascii", "Tahapan|Modus kegagalan|Akibat|Penyebab|Keterjadian|Keparahan|Deteksi|Usulan perbaikan"),
    "vi": ("utf-16", "Công đoạn|Dạng sai hỏng tiềm ẩn|Hậu quả|Nguyên nhân|Tần suất|Mức độ nghiêm trọng|Khả năng phát hiện|Biện pháp khắc phục"),
    "th": ("cp874", "ขั้นตอน|ลักษณะข้อบกพร่อง|ผลกระทบ|สาเหตุ|โอกาสเกิด|ความรุนแรง|การตรวจจับ|มาตรการแก้ไข"),
}  # fmt: skip


@pytest.mark.parametrize("kind", KINDS)
def test_each_column_gets_its_role_in(kind):
    drawing, expected = KINDS[kind]
    assert " ".join(roles(drawing)) == expected
    assert rows(from_xlsx(drawing)) == EXPECTED


@pytest.mark.parametrize("legacy", [False, True])
@pytest.mark.parametrize("language", LANGUAGES)
def test_headings_are_understood_in(language, legacy):
    code_page, headings = LANGUAGES[language]
    drawing = f"{headings}\nSeal|Leak|Puddle|Worn ring|3|8|4|Swap"
    document = read(as_csv(drawing, ";", code_page if legacy else "utf-8"))
    ((step, mode, cause),) = document.rows()
    named = [step, mode.effects[0], cause, *document.actions()]
    assert [each.fields["name"] for each in named] == ["Seal", "Puddle", "Worn ring", "Swap"]
    assert rows(document) == [("Leak", 8, 3, 4)]


def test_guesses_and_unused_columns_are_named_until_they_are_settled():
    drawing = "Problem|Root cause|Other cause|S|O|D\nLeak|Ring|Bolt|8|3|4"
    document = from_csv(drawing)
    assert warned(document, "guesses", "A (“Problem”) as failure mode")
    assert warned(document, "C (“Other cause”) may hold the cause")
    told = [(c["role"], c["guess"], c["could_be"]) for c in document.columns_read[:3]]
    assert told == [("mode", True, None), ("cause", False, None), ("extra", False, "cause")]
    assert from_csv(drawing, columns={"A": "mode", "B": "cause"}).warnings == []


def test_text_without_a_role_is_named_when_a_usual_column_is_missing():
    document = from_csv("Failure mode|Where it comes from|S|O|D\nLeak|A worn sealing ring|8|3|4")
    assert warned(document, "No column was found for the effect, cause or action", "B (“Where")


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ((24, 35, 8), "is S × O."),
        ((168, 315, 40), "(11 − D)"),
        ((11, 300, 17), "A column may have been misread"),
    ],
)
def test_an_rpn_that_hardly_ever_fits_casts_doubt_on_the_reading(stated, words):
    lines = [f"{'|'.join(map(str, row))}|{rpn}" for row, rpn in zip(EXPECTED, stated, strict=True)]
    document = from_csv("\n".join(["Failure mode|S|O|D|RPN", *lines]))
    (warning,) = document.warnings
    assert all(part in warning for part in ("3 of 3 rows", "S from B", words))
    assert document.causes()[0].fields["extra"] == {UNREAD: f"RPN: {stated[0]}"}


def test_warnings_come_once_for_each_cause_and_the_worst_first():
    lines = [f"Leak {n}|8|{20 + n}%|4|Swap|soon" for n in range(30)]
    document = from_csv("\n".join(["Failure mode|S|O|D|Action|Due", *lines]))
    unrated, undated = document.warnings
    assert unrated.startswith("30 cells like C2: “20%” is not a rating")
    assert unrated.endswith("The same for C3–C31.")
    assert undated.startswith("30 cells like F2: “soon” is not a date")


@pytest.mark.parametrize("seed", range(60))
def test_the_assignment_is_the_best_of_all(seed):
    chance = random.Random(seed)
    worth = {
        column: {role: chance.uniform(1, 9) for role in chance.sample("abcd", chance.randint(0, 3))}
        for column in range(5)
    }
    options = itertools.product(*([None, *claims] for claims in worth.values()))
    best = max(
        sum(worth[column][role] for column, role in enumerate(option) if role)
        for option in options
        if len({*filter(None, option)}) == len([*filter(None, option)])
    )
    found = best_assignment(worth)
    assert len({*found.values()}) == len(found)
    assert sum(worth[column][role] for role, column in found.items()) == pytest.approx(best)


def test_an_action_taken_that_says_it_is_only_planned_achieves_nothing():
    document = from_csv(
        "Failure mode|S|O|D|Action|Action taken|S|O|D\nLeak|8|3|4|Swap|Planned: next week|8|1|2"
    )
    assert rows(document, "after") == [("Leak", None, None, None)]


@pytest.mark.parametrize(
    "drawing",
    [
        "Failure mode|S|Occurrence|Detection\nLeak|8|3|4\nFailure mode|S|Detection|Occurrence\nCrack|5|2|7\nRust|4|6|2",
        "Failure mode|S|O|D||Failure mode|S|O|D\nLeak|8|3|4||Rust|4|2|6\nCrack|5|7|2",
        "Failure mode|S|Cause|O|D\nLeak¶Crack|8¶5|Ring¶Die|3¶7|4¶2\nRust|4|Rain|2|6",
    ],
    ids=["reordered", "side by side", "stacked"],
)
def test_each_block_of_a_sheet_is_read_by_its_own_headings(drawing):
    assert rows(from_xlsx(drawing)) == EXPECTED


@pytest.mark.parametrize(
    ("heading", "done", "open_"), [("Erledigt", "ja", ""), ("% complete", "1", "0.25")]
)
def test_ticks_and_shares_done_are_a_status(heading, done, open_):
    document = from_xlsx(
        f"Failure mode|S|O|D|Action|{heading}|S|O|D\n"
        f"Leak|8|3|4|Swap|{done}|8|1|2\nCrack|5|7|2|Heat|{open_}|5|2|2"
    )
    assert rows(document, "after") == [("Leak", 8, 1, 2), ("Crack", None, None, None)]


def test_predicted_ratings_are_only_expected():
    document = from_csv("Failure mode|S|O|D|Action|Predicted O|Predicted D\nLeak|8|3|4|Swap|1|2")
    assert document.causes()[0].actions[0].expected == {"occurrence": 1, "detection": 2}


def test_labelled_lines_name_the_steps_and_a_note_does_not():
    head = "Failure mode|S|O|D"
    document = from_xlsx(
        f"Process step:|Seal\n{head}\nLeak|8|3|4\nProcess step:|Press\n{head}\n"
        "Crack|5|7|2\nNote: ask Ana|<<|<<|<<\nRust|4|2|6"
    )
    assert [step.fields["name"] for step, _, _ in document.rows()] == ["Seal", "Press", "Press"]


@pytest.mark.parametrize("heading", ["Cause / effect", "Root caause"])
def test_a_role_that_rests_on_half_a_heading_or_on_a_slip_is_a_guess(heading):
    document = from_csv(f"Failure mode|{heading}|S|O|D\nLeak|Ring worn|8|3|4")
    assert warned(document, "guesses", heading)


def test_the_parts_of_a_probability_are_no_detection():
    assert roles("Hazard|P1|P2|Probability|Severity\nShock|3|2|2|5\nBurn|2|3|3|4") == (
        "mode extra extra occurrence severity".split()
    )


def test_words_alone_in_the_column_of_refs_are_sections_and_a_spare_ref_is_not():
    document = from_csv("""
        ID|Failure mode|S|O|D
        Pumps
        FM 1|Leak|8|3|4
        2. Pressed parts
        FM 2|Crack|5|7|2
        FM 3
        FM 4|Rust|4|2|6
    """)
    assert rows(document) == EXPECTED
    assert [step.fields["name"] for step in document.processes] == ["Pumps", "2. Pressed parts"]


def test_ratings_after_action_that_only_a_letter_marks_are_a_guess():
    document = from_csv(KINDS["a second block marked by one letter"][0])
    assert warned(document, "guesses", "H (“PO”) as ratings after action")


def test_target_ratings_are_only_expected():
    document = from_csv("Failure mode|S|O|D|Action|Target O|Target D\nLeak|8|3|4|Seal it|1|2")
    assert rows(document, "after") == [("Leak", None, None, None)]
    assert document.causes()[0].actions[0].expected == {"occurrence": 1, "detection": 2}


def test_new_ratings_beside_a_mere_proposal_are_queried():
    document = from_csv("Failure mode|S|O|D|Proposed control|New O|New D\nLeak|8|3|4|Seal it|1|2")
    assert warned(document, "F2", "count as achieved")


def test_unused_columns_that_multiply_like_ratings_are_named():
    document = from_csv("Failure mode|S|O|D|RPN|Harm|Luck|Sight|Sum\nLeak|8|3|4|96|8|2|3|48")
    assert rows(document) == EXPECTED[:1]
    assert warned(document, "G (“Luck”) may hold the ratings after action")


def test_a_second_experts_ratings_are_not_ratings_after_action():
    document = from_csv("Failure mode|Expert 1|||Expert 2\n|S|O|D|S|O|D\nLeak|8|3|4|7|2|2")
    assert rows(document) + rows(document, "after") == [EXPECTED[0], ("Leak", None, None, None)]
    assert warned(document, "Expert 2", "only the first person's count")


def test_a_line_of_ratings_after_action_is_no_failure_mode():
    document = from_csv("Failure mode|Cause|S|O|D\nLeak|Ring|8|3|4\nAfter mitigation||8|1|2")
    assert rows(document) == EXPECTED[:1]
    assert warned(document, "A3", "ratings after action")


def test_a_maintenance_strategy_is_no_open_action():
    assert not from_csv(
        "Failure mode|Maintenance strategy|S|O|D\nLeak|Weekly round|8|3|4"
    ).actions()


def test_actions_that_only_a_heading_calls_done_are_completed_and_reported():
    document = from_csv("Failure mode|S|O|D|Mitigation implemented\nLeak|8|3|4|A second seal")
    assert [action.fields["status"] for action in document.actions()] == ["completed"]
    assert warned(document, "E2", "counts as completed")


def test_unused_grades_are_named_when_a_rating_is_missing():
    document = from_csv("Failure mode|Cause|Pain|Habit\nLeak|Ring|High|Low\nCrack|Die|Low|Medium")
    assert warned(document, "These hold grades: C (“Pain”), D (“Habit”)")


def test_a_column_of_many_dashes_is_not_guessed_to_be_the_failure_mode():
    drawing = "Part|Bench setup|S|O|D\nPump|Run dry for an hour|8|3|4\nValve|—|5|7|2"
    assert roles(drawing)[:2] == ["process", "extra"]


def test_an_improved_design_is_an_action():
    drawing = "Failure mode|S|O|D|Improved design\nLeak|8|3|4|Add a second seal"
    assert roles(drawing)[-1] == "action"


@pytest.mark.parametrize("written", ["{} ({})", "{} - {}"])
def test_ratings_with_long_reasons_are_no_explanation_of_the_columns(written):
    reasons = {8: "the customer's line stands still", 3: "seen in the cold months only", 1: "gauge"}
    ratings = "|".join(written.format(*each) for each in reasons.items())
    assert rows(from_csv(f"Failure mode|S|O|D\nLeak|{ratings}")) == [("Leak", 8, 3, 1)]


def test_a_number_and_a_name_under_one_heading_are_the_step():
    drawing = "No. / process step|Process function|Failure mode|S|O|D\n10 Saw|Cut it|Short|8|3|4"
    assert roles(drawing)[:2] == ["process", "function"]
