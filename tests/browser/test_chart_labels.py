import pytest

from apps.exchange.charts.action_charts import dumbbells
from apps.methods.catalogue import METHODS

ROWS = {
    "R12": "Solder bridge between neighbouring pads of the main board",
    "R13": "WORN MOULD WALL ON MAIN MANDREL, WARM",
    "PFMEA-2030-LINE-4-0017": "Leak",
}
PLACES = """() => {
  const box = (part) => part.getBoundingClientRect();
  const axes = [...document.querySelectorAll(".role-axis")];
  const axis = axes.find((each) => each.textContent.includes("R13"));
  const edge = box(document.querySelector("svg")).left;
  const plot = box(axis.querySelector("line")).left;
  return [...axis.querySelectorAll("text")].map(
    (label) => [label.textContent, box(label).left - edge, plot - box(label).right]);
}"""
RIGHTMOST = """() => Math.max(...[...document.querySelectorAll("text")].map(
  (text) => text.getBoundingClientRect().right)) - document.body.getBoundingClientRect().left"""


@pytest.mark.parametrize("width", [280, 1100])
@pytest.mark.parametrize("font", ["sans-serif", "DejaVu Sans, Verdana"])
def test_the_before_and_after_chart_shows_each_rows_ref_whole(chromium, width, font):
    values = {"before": 200, "expected": 80, "after": 0}
    rows = [{"ref": ref, "failure_mode": mode, **values} for ref, mode in ROWS.items()]
    with chromium.new_page() as page:
        style = f"<style>text {{ font-family: {font} }}</style>"
        page.set_content(style + dumbbells(rows, METHODS["rpn"], width))
        labels = page.evaluate(PLACES)
        assert page.evaluate(RIGHTMOST) <= width
    for text, from_edge, to_plot in labels:
        assert min(from_edge, to_plot) >= 0, text
    assert [text[:4] for text, _, _ in labels[:2]] == ["R12 ", "R13 "]
    assert "4-0017" in labels[2][0]
