import io
import json
import re
import shutil
import unicodedata
from datetime import UTC, datetime
from importlib.resources import files

import pytest
import typst
from pypdf import PdfReader

from apps.exchange.document import ApprovalDoc, ReleaseDoc
from apps.exchange.dossier import Dossier
from apps.exchange.frozen import freeze, thaw
from apps.exchange.pdf import fonts, typesetting, writing
from apps.exchange.pdf.writing import write_pdf
from apps.exchange.project_file.reading import read_project
from apps.methods.errors import Invalid
from benchmarks.generated import project

FROZEN = datetime(2030, 3, 4, 9, 30, tzinfo=UTC)


def example(key, **head):
    path = files("apps.exchange.examples").joinpath(f"{key}.json")
    return json.loads(path.read_bytes()) | head


def causes_project(*causes, severity=5, **head):
    rated = [{"occurrence": 4, "detection": 3} | cause for cause in causes]
    modes = [{"name": "Leak", "effect": "Wet floor", "severity": severity, "causes": rated}]
    steps = [{"name": "Seal", "failure_modes": modes}] if causes else []
    return {"format": "fmea-project", "version": 1, "name": "Pump", "processes": steps, **head}


def pages_of(content, paper="a4"):
    dossier = content if isinstance(content, Dossier) else Dossier.of(read_project(content))
    return PdfReader(io.BytesIO(write_pdf(dossier, paper))).pages


def words(*pages):
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def text_of(content):
    return words(*pages_of(content))


def released(content, **more):
    approvals = [ApprovalDoc("a", "Ana", FROZEN), ApprovalDoc("b", "Ben", None)]
    frozen = freeze(read_project(content | {"kind": "design"}))
    return ReleaseDoc(3, "For the audit", FROZEN, "Cy", approvals, frozen, **more)


@pytest.fixture(scope="module")
def radio_pages():
    members = [{"key": "a", "name": "Ana", "department": "Quality", "weight": 2}]
    content = example("radio", number="DF-104", customer="Acme", members=members)
    causes = {
        cause["ref"]: cause
        for step in content["processes"]
        for mode in step["failure_modes"]
        for cause in mode["causes"]
    }
    causes["R5"]["actions"][0] |= {"chosen": True, "status": "completed"}
    causes["R5"]["after"] = {"occurrence": 4}
    causes["R10"]["actions"][1]["chosen"] = True
    return pages_of(content)


@pytest.fixture(scope="module")
def radio(radio_pages):
    return words(*radio_pages)


@pytest.fixture
def only_typsts_fonts(monkeypatch):
    monkeypatch.setattr(fonts, "installed", lambda: typst.Fonts(include_system_fonts=False))


def test_todays_state_has_header_and_team_and_claims_no_approval(radio):
    assert re.search(r"Working state of \d{4}-\d\d-\d\d", radio)
    assert "Not a release, and not approved" in radio
    assert "Customer Acme" in radio
    assert "Ana Quality Rater 2" in radio


def test_the_summary_finds_the_papers_five_critical_rows(radio):
    assert "22 Rows" in radio
    assert "5 Critical" in radio
    assert "critical at RPN 315 or more" in radio
    assert "Break inside the PCB 8 7 10 560 H Critical, AP High" in radio


def test_chart_text_prints(radio):
    for label in ("Cut at 315", "Share of total RPN", "R5 Auxiliary audio pops"):
        assert label in radio


def test_the_action_plan_gives_the_drop_in_rpn_per_feasibility(radio):
    assert "Sample-test each batch at the vendor 560 240 4 80 1 Chosen" in radio


def test_an_expected_value_is_never_shown_as_achieved(radio):
    assert "8, 7, 10 560 H 8, 3, 10 240 M not re-rated" in radio
    assert "5, 10, 10 500 H 5, 3, 10 150 L 5, 4, 10 200 M" in radio


def test_the_methods_and_their_caveats_are_stated(radio):
    assert "Leading method Classic (RPN): S × O × D" in radio
    assert "has not been checked against the AIAG & VDA handbook" in radio
    assert "PD, from D 99% 95% 90% 85% 80% 75% 50% 30% 15% 5%" in radio
    assert "PO, from O 0.00001% 0.00625% 0.05%" in radio


def test_empty_columns_and_a_design_fmeas_control_plan_are_left_out(radio):
    assert "Detection control" in radio
    assert "Prevention control" not in radio
    assert "Control plan" not in radio


def test_every_page_names_the_project_and_its_own_place(radio_pages):
    for number, page in enumerate(radio_pages, 1):
        assert "Communication device · DF-104 · Working state" in words(page)
        assert f"Page {number} of {len(radio_pages)}" in words(page)


def test_no_text_is_smaller_than_seven_points(radio_pages):
    sizes = []

    def measure(text, matrix, _text_matrix, _font, size):
        if text.strip():
            sizes.append(size * abs(complex(*matrix[:2])))

    for page in radio_pages:
        page.extract_text(visitor_text=measure)
    assert min(sizes) >= 7


@pytest.mark.parametrize(("paper", "millimetres"), [("a4", (297, 210)), ("a3", (420, 297))])
def test_a_long_worksheet_has_every_row_under_repeated_headings(paper, millimetres):
    pages = pages_of(project(60), paper)
    assert tuple(round(side / 72 * 25.4) for side in pages[0].mediabox[2:]) == millimetres
    sheets = [text for text in map(words, pages) if "Units per period: 10,000" in text]
    assert len(sheets) > 1
    assert all("Ref Failure mode Effects S Cause" in text for text in sheets)
    assert " ".join(sheets).count("Units per period: 10,000") == 60


def test_a_release_prints_its_frozen_figures_and_who_has_approved():
    release = released(causes_project({"name": "Worn ring"}))
    release.content["results"]["before"]["rows"][0]["scores"]["rpn"]["value"] = 777
    text = text_of(thaw(release))
    assert "Worn ring 4 3 777" in text
    assert "Pump · Release 3 of 2030-03-04" in text
    assert "frozen on 2030-03-04 09:30 UTC by Cy. For the audit" in text
    assert "Ana Approved 2030-03-04 09:30 UTC Ben Pending" in text
    assert "project file" not in text


def test_a_release_from_a_file_says_so():
    text = text_of(thaw(released(causes_project({}), from_file=True)))
    assert "This release came from a project file" in text


def test_a_process_fmea_has_a_control_plan():
    cause = {"name": "Worn ring", "sample": "5 per shift", "reaction_plan": "Stop the line"}
    plan = text_of(causes_project(cause, kind="process")).partition("Control plan")[2]
    assert "Seal Leak: Worn ring – – – 5 per shift – Stop the line" in plan


def test_an_empty_project_says_that_it_has_no_rows():
    assert "The project has no rows yet." in text_of(causes_project())


def test_the_five_point_scale_has_no_action_priority():
    text = text_of(causes_project({"name": "Worn ring"}, settings={"scale": 5}))
    assert "Worn ring 5 4 3 60 Safety" in text
    assert "AP High" not in text


def test_action_priority_can_lead():
    text = text_of(example("radio", settings={"leading_method": "ap"}))
    assert "The rows with Action Priority High are critical." in text
    assert "Scree plot" not in text


def test_published_grp_carries_its_warning_on_the_first_page():
    settings = {"leading_method": "grp", "grp_form": "published", "cut_rule": "top", "cut_value": 2}
    pages = pages_of(example("sealer", settings=settings))
    assert "do not base decisions on it" in words(pages[0])
    assert re.search(r"critical at GRP 0\.\d+ or less", words(pages[0]))
    assert "Scree plot of 1 − GRP" in words(*pages)


def test_a_leading_method_that_scores_no_row_says_so():
    text = text_of(causes_project({}, settings={"leading_method": "mrpn"}))
    assert "No row has what MRPN needs" in text


def test_markup_prints_as_typed():
    typed = ['#read("report.typ")', "$x^2$", "a\\b", "*bold* _it_", "<x> @y", "// a -- 'b'", "= H"]
    text = text_of(causes_project(*({"name": each} for each in typed), name="#panic() ]"))
    for each in (*typed, "#panic() ]"):
        assert each in text


def test_huge_texts_and_unbroken_words_print_whole_and_wrap():
    causes = ({"name": "Ж" * 3_000}, {"name": "Щ" * 60, "remarks": "zig zag " * 3_750})
    pages = pages_of(causes_project(*causes, kind="design"))
    lines = [line for page in pages for line in page.extract_text().splitlines()]
    assert sum(line.count("Ж") for line in lines) >= 3_000
    assert sum(line.count("zag") for line in lines) == 3_750
    # Either letter is over 6 pt wide, and the page has room for 780 pt.
    assert max(line.count("Ж") for line in lines) < 130
    assert 0 < max(line.count("Щ") for line in lines) < 60


def test_other_scripts_print():
    typed = ["焊接不良", "はんだ", "용접", "Трещина", "Ρωγμή"]
    text = text_of(causes_project(*({"name": each} for each in [*typed, "تسرب"])))
    assert all(each in text for each in typed)
    assert set("تسرب") <= set(unicodedata.normalize("NFKC", text))
    assert "[U+" not in text


@pytest.mark.usefixtures("only_typsts_fonts")
@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("焊接", "Chinese or Japanese.*Noto Sans CJK, Debian package fonts-noto-cjk"),
        ("용접", "Korean.*Noto Sans CJK"),
        ("รั่ว", "Thai.*Noto Sans Thai, Debian package fonts-noto-core"),
    ],
)
def test_a_script_without_a_font_is_refused_with_the_font_to_install(typed, advice):
    with pytest.raises(Invalid, match=advice):
        pages_of(causes_project({"name": typed}))


def test_a_missing_script_is_also_noticed_among_system_fonts_alone(monkeypatch, tmp_path):
    sans = [font.path for font in typst.Fonts().fonts() if "DejaVuSans.ttf" in str(font.path)]
    if not sans:
        pytest.skip("needs DejaVu Sans")
    shutil.copy(sans[0], tmp_path)
    one = typst.Fonts(
        include_system_fonts=False, include_embedded_fonts=False, font_paths=[str(tmp_path)]
    )
    monkeypatch.setattr(fonts, "installed", lambda: one)
    with pytest.raises(Invalid, match="Noto Sans Devanagari"):
        pages_of(causes_project({"name": "रिसाव"}))


@pytest.mark.usefixtures("only_typsts_fonts")
def test_an_emoji_without_a_font_prints_as_its_number_and_is_explained():
    text = text_of(causes_project({"name": "Bent 🦩 leg"}))
    assert "Bent [U+1F9A9] leg" in text
    assert "[U+1F9A9] flamingo" in text


def test_too_many_rows_are_refused_in_favour_of_the_workbook():
    with pytest.raises(Invalid, match=r"up to 10,000 rows.*10,002.*workbook"):
        pages_of(project(10_002))


@pytest.mark.parametrize(
    ("module", "limit"),
    [(writing, "MAX_CELLS"), (writing, "MAX_CHARACTERS"), (typesetting, "SECONDS")],
)
def test_too_much_to_lay_out_is_refused_in_favour_of_the_workbook(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 0)
    with pytest.raises(Invalid, match="workbook"):
        pages_of(causes_project({}))


def test_an_unknown_paper_is_refused():
    with pytest.raises(Invalid, match="a4 or a3"):
        pages_of(causes_project(), "letter")
