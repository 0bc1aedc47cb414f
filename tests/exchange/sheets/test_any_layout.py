"""One random FMEA, written in a random combination of layouts, reads back as it was."""

import html
import random

import pytest
from openpyxl.styles import Font

from apps.exchange.sheets.outline import severity_of
from tests.exchange.sheets.making import as_csv, read, saved, workbook

WORDS = "ring bolt shaft valve hose seal plate lever spring cover nozzle clip".split()
HEADINGS = {
    "step": ["Process step", "Operacja", "Processtap", "1 - Step"],
    "mode": ["Failure mode", "Type of faliure", "Вид отказа", "Felsätt", "ลักษณะข้อบกพร่อง"],
    "effect": ["Effect", "Konsekwencje", "Hậu quả", "Potential effects of failure"],
    "cause": ["Cause", "Oorzaak", "Penyebab", "Root cause"],
    "s": ["Severity", "S¶e¶v", "Значимость", "Ernst"],
    "o": ["Occurrence", "O¶c¶c", "Tần suất", "Probability"],
    "d": ["Detection", "D¶e¶t", "Wykrywalność", "Deteksi"],
    "action": ["Recommended activities", "Åtgärd", "Action"],
}
LETTERS = dict(enumerate("ABCDEFGHJK", 1))


def random_fmea(chance):
    """Its rows, each with all that it inherits."""
    numbers = iter(range(100, 999))

    def text(kind):
        return (
            f"{chance.choice(WORDS).capitalize()} {kind} {chance.choice(WORDS)} no {next(numbers)}"
        )

    fmea = []
    for _ in range(chance.randint(2, 3)):
        step = text("and")
        for _ in range(chance.randint(1, 3)):
            mode = {"step": step, "mode": text("jams"), "s": chance.randint(6, 10)}
            mode["effects"] = [text("stops") for _ in range(chance.randint(1, 2))]
            for _ in range(chance.randint(1, 3)):
                ratings = {"o": chance.randint(1, 10), "d": chance.randint(1, 10)}
                fmea.append(mode | ratings | {"cause": text("wears"), "action": text("gets")})
    return fmea


class Layout:
    def __init__(self, chance):
        self.chance = chance
        self.kind = chance.choice(["xlsx", "xlsx", "csv", "md", "html"])
        self.repeats = chance.choice(
            ["filled", "blank", "ditto"] + ["merged"] * (self.kind == "xlsx")
        )
        self.effects = chance.choice(["columns", "bullets", "stacked"])
        several = self.kind != "csv"
        self.paged, self.lettered = (several and chance.random() < 0.4 for _ in range(2))
        self.turned = self.kind != "md" and self.repeats != "merged" and chance.random() < 0.25
        self.struck = several and not self.turned and chance.random() < 0.3
        self.title = self.kind != "md" and not self.turned and chance.random() < 0.4
        self.headings = {role: chance.choice(words) for role, words in HEADINGS.items()}
        self.order = ["step", "mode", "effect", "s", "cause", "o", "d", "action"]
        if chance.random() < 0.5:
            self.order = ["step", "mode", "cause", "effect", *chance.sample("sod", 3), "action"]
        if self.effects == "columns":
            self.order.insert(self.order.index("effect"), "local")
        self.dotted = chance.random() < 0.2
        plain = not (self.lettered or self.dotted or self.effects == "stacked")
        if plain and chance.random() < 0.4:
            self.order = [role for role in self.order if role not in "sod"]
            self.order.insert(-1, "sod")
            self.headings["sod"] = chance.choice(["S/O/D", "Sev × Occ × Det"])
        extras = {"serial": (0, "Risk number"), "code": (3, "Error shown"), "rpn": (-1, "RPN")}
        self.headings["local"] = "Local effect"
        for role, (place, heading) in extras.items():
            if chance.random() < 0.5 and not (role == "rpn" and self.lettered):
                self.order.insert(place, role)
                self.headings[role] = heading

    def _cells(self, row, number):
        *others, last = row["effects"]
        cells = row | {"serial": number, "code": f"E{number}", "local": "none", "effect": last}
        cells["rpn"] = row["s"] * row["o"] * row["d"]
        cells["sod"] = f"{row['s']}/{row['o']}/{row['d']}"
        if self.dotted:
            cells["d"] = f"🔴 {row['d']}"
        if self.lettered:
            cells["o"] = LETTERS[row["o"]]
        if others and self.effects == "columns":
            cells["local"] = others[0]
        elif others and self.effects == "bullets":
            cells["effect"] = f"• {others[0]}¶• {last}"
        elif others:
            cells |= {"effect": f"{others[0]}¶{last}", "s": f"2¶{row['s']}"}
        return cells

    def table(self, fmea):
        mark = {"blank": "", "ditto": "〃", "merged": "^^"}.get(self.repeats)
        lines, above = [[self.headings[role] for role in self.order]], {}
        for number, row in enumerate(fmea, 1):
            cells = self._cells(row, number)
            if mark is not None:
                shared = ["step"] * (row["step"] == above.get("step"))
                shared += ["mode", "effect", "local", "s"] * (row["mode"] == above.get("mode"))
                cells |= dict.fromkeys(shared, mark)
            lines.append([str(cells[role]) for role in self.order])
            above = row
        if self.struck:
            gone = {"step": "Old", "mode": "Gone", "effects": ["Past"], "cause": "~~Removed~~"}
            cells = self._cells(fmea[-1] | gone, len(fmea) + 1)
            lines.append([str(cells[role]) for role in self.order])
        if self.turned:
            return [list(line) for line in zip(*lines, strict=True)]
        return [["Customer: Acme"], [""]] * self.title + lines

    def sheets(self, fmea):
        cut = self.chance.randrange(1, len(fmea)) if self.paged else len(fmea)
        sheets = {"Page 1": self.table(fmea[:cut])}
        self.struck = False
        if self.paged:
            sheets["Page 2"] = self.table(fmea[cut:])
            sheets["Example"] = self.table(random_fmea(self.chance))
        if self.lettered:
            sheets["Key"] = [["Occurrence", "Score"], *([v, str(n)] for n, v in LETTERS.items())]
        return sheets


def drawn(lines):
    return "\n".join("|".join(line) for line in lines)


def as_xlsx(sheets):
    book = workbook(**{name: drawn(lines) for name, lines in sheets.items()})
    for cell in (cell for sheet in book for line in sheet.rows for cell in line):
        if str(cell.value).startswith("~~"):
            cell.font = Font(strike=True)
    return saved(book)


def as_markdown(sheets):
    def table(lines):
        first, *rest = (f"| {' | '.join(line)} |".replace("¶", "<br>") for line in lines)
        return "\n".join([first, "|---" * len(lines[0]) + "|", *rest])

    return "".join(f"## {name}\n\n{table(lines)}\n\n" for name, lines in sheets.items()).encode()


def as_page(sheets):
    def cell(text):
        text = html.escape(text).replace("¶", "<br>")
        return f"<td><s>{text}</s>" if text.startswith("~~") else f"<td>{text}"

    def table(lines):
        return "".join("<tr>" + "".join(map(cell, line)) for line in lines)

    tables = (f"<h2>{name}</h2><table>{table(lines)}</table>" for name, lines in sheets.items())
    return f"<html><meta charset=utf-8>{''.join(tables)}".encode()


WRITERS = {
    "xlsx": as_xlsx,
    "csv": lambda sheets: as_csv(drawn(sheets["Page 1"]), ";"),
    "md": as_markdown,
    "html": as_page,
}


@pytest.mark.parametrize("seed", range(120))
def test_a_random_fmea_reads_back_from_a_random_layout(seed):
    chance = random.Random(seed)
    fmea, layout = random_fmea(chance), Layout(chance)
    document = read(WRITERS[layout.kind](layout.sheets(fmea)), f"fmea.{layout.kind}")
    found = [
        {
            "step": step.fields["name"],
            "mode": mode.fields["name"],
            "s": severity_of(mode),
            "effects": [effect.fields["name"] for effect in mode.effects],
            "o": cause.cells["before", "occurrence"].agreed,
            "d": cause.cells["before", "detection"].agreed,
            "cause": cause.fields["name"],
            "action": cause.actions[0].action.fields["name"],
        }
        for step, mode, cause in document.rows()
    ]
    assert found == fmea, vars(layout)
    assert len(list(document.modes())) == len({row["mode"] for row in fmea})
    assert not any("stated RPN" in warning for warning in document.warnings)
