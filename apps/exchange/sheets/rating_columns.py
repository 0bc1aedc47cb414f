"""Which columns hold S, O, D and RPN, before and after action."""

import re
import unicodedata
from itertools import combinations, permutations

from apps.exchange.sheets.headers import Column, Table
from apps.exchange.sheets.roles import EXTRA
from apps.exchange.sheets.vocabulary import STRONG, Heading, data, roles_of
from apps.methods.scale import LETTERS, SOD

Named = dict[str, list[Column]]
_PRODUCT = re.compile(r"\w\s*[*×]\s*\w|\w x \w|^[sodgf]x[sodgf]$", re.IGNORECASE)


def _initial(column: Column) -> str:
    """The S of "S", "S'", "S2", "New S" or "Bewertung (B)"."""
    label = unicodedata.normalize("NFKC", column.label).casefold()
    words = [word for word in re.findall(r"[^\W\d_]+", label) if not _marks_stage(word)]
    bracketed = re.search(r"[(\[]([^\W\d_]{1,2})[)\]]", label)
    if len(words) == 1 and len(words[0]) <= 2:
        return str(words[0])
    return bracketed[1] if bracketed else ""


def _marks_stage(word: str) -> bool:
    return Heading(word).has("after") or Heading(word).has("before") or word in ("rating", "score")


def _marked_after(column: Column) -> bool:
    own, whole = Heading(column.label), Heading(column.heading)
    if own.has("after") != own.has("before"):
        return own.has("after")
    return whole.has("after") and not whole.has("before")


def _factor(column: Column) -> tuple[str, float] | None:
    matches = column.matches("numeric")
    if column.holds_ratings or not column.stated:
        matches = {role: m for role, m in matches.items() if not role.startswith("p_")}
    if not matches:
        return None
    role = max(matches, key=lambda name: matches[name].score)
    if role not in (*SOD, "rpn", "economy") or (role != "rpn" and _PRODUCT.search(column.label)):
        return None
    as_text = max((match.score for match in roles_of(column.label, "text").values()), default=0)
    if (
        not column.stated
        and (matches[role].coverage < 0.6 or matches[role].strength < STRONG)
        and as_text
    ):
        return None
    return role, matches[role].strength


def _named(columns: list[Column]) -> Named:
    """For each factor, the columns whose heading names it, from left to right."""
    able = [column for column in columns if column.numeric or not column.stated]
    by_word = {column: found for column in able if (found := _factor(column))}
    sure = {column: role for column, (role, strength) in by_word.items() if strength == STRONG}
    initials = {column: _initial(column) for column in able if column not in sure}

    def fit(letters: list[str]) -> tuple[int, int]:
        present = [f for f, mark in zip(SOD, letters, strict=True) if mark in initials.values()]
        return len({*present, *sure.values()} & {*SOD}), len(present)

    letters = max((each.split() for each in data()["letters"]["sets"]), key=fit)
    if fit(letters)[0] >= 2:
        sure |= {c: SOD[letters.index(mark)] for c, mark in initials.items() if mark in letters}
    named: Named = {}
    for role in (*SOD, "rpn", "economy"):
        weak = [c for c in able if by_word.get(c, ("",))[0] == role and c not in sure and c.stated]
        found = [column for column in able if sure.get(column) == role]
        if role != "rpn":
            weak = [column for column in weak if column.holds_ratings]
        # "Severity" in words or per cent may stand beside the rating proper.
        if role != "rpn" and any(column.holds_ratings for column in found):
            found = [column for column in found if column.holds_ratings or not column.stated]
        named[role] = found or weak
    return named


def _agreement(trio: tuple[Column, ...], product: Column) -> float:
    """The share of rows in which the three multiply to the fourth."""
    a, b, c = (column.numbers for column in trio)
    rows = [
        row
        for row, stated in product.numbers.items()
        if stated and row in a and row in b and row in c
    ]
    rows = rows[:60]
    return sum(a[r] * b[r] * c[r] == product.numbers[r] for r in rows) / len(rows) if rows else 0.0


def _split_stages(named: Named) -> tuple[dict[str, Column], dict[str, Column]]:
    before, after = {}, {}
    first_product = min((column.index for column in named["rpn"]), default=10**6)
    for role, columns in named.items():
        filled = [column for column in columns if column.stated]
        if filled and filled[0].index < first_product and not _marked_after(filled[0]):
            columns = [column for column in columns if column.index >= filled[0].index]
        plain = [column for column in columns if not _marked_after(column)]
        # A lone column is the rating itself, unless the others' ratings stand before it unmarked.
        others_plain = any(not _marked_after(c) for r in SOD if r != role for c in named[r])
        if plain or (columns and not others_plain):
            before[role] = (plain or columns)[0]
        rest = [column for column in columns if column is not before.get(role)]
        if rest:
            after[role] = next(filter(_marked_after, rest), rest[0])
    return before, after


def _by_product(table: Table, before: dict[str, Column], after: dict[str, Column]) -> None:
    """Where the stated RPN is the product of three other columns, those are S, O and D."""
    named = tuple(before[factor] for factor in SOD if factor in before)
    if len(named) == 3 and ("rpn" not in before or _agreement(named, before["rpn"]) >= 0.3):
        return
    products = [before["rpn"]] if "rpn" in before else [c for c in table.columns if c.numeric]
    later = (
        [c for c in after.values() if _marked_after(c) or c.index > products[0].index]
        if products
        else []
    )
    ratings = [c for c in table.columns if c.holds_ratings and c not in later][:12]
    trios = [
        (len(set(trio) & set(named)), share, trio, product)
        for product in products[:20]
        for trio in combinations([column for column in ratings if column is not product], 3)
        if (share := _agreement(trio, product)) >= 0.7 and len(set(product.numbers.values())) > 1
    ]
    if not trios:
        return
    _, _, trio, product = max(trios, key=lambda found: found[:2])
    neighbours = {c.index + 1: roles_of(c.label, "text") for c in table.columns if not c.numeric}

    def evidence(order: tuple[Column, ...]) -> int:
        beside = zip(order, ("effect", "cause", "controls"), strict=True)
        return sum(
            3
            * (
                column in (before.get(factor), after.get(factor))
                or factor in column.matches("numeric")
            )
            for factor, column in zip(SOD, order, strict=True)
        ) + sum(role in neighbours.get(column.index, ()) for column, role in beside)

    order = max(permutations(trio), key=evidence)
    if evidence(order) < 6:
        guess = ", ".join(f"{c.letter} as {LETTERS[f]}" for f, c in zip(SOD, order, strict=True))
        table.notes.append(
            f"The headings do not say which rating is which. Three columns multiply to column "
            f"{product.letter}, and were read in this order: {guess}. Check that."
        )
    before.update(zip(SOD, order, strict=True), rpn=product)
    for role in [role for role, column in after.items() if column in before.values()]:
        del after[role]


def _in_words(table: Table, factor: str) -> Column | None:
    """A column that is plainly this rating but holds no numbers; its cells are then reported."""
    for column in table.columns:
        match = roles_of(column.label, "numeric").get(factor)
        texts = [str(value) for value in column.stated]
        brief = texts and sum(map(len, texts)) / len(texts) <= 12
        if (
            column.role == EXTRA
            and brief
            and match
            and match.strength == STRONG
            and match.coverage > 0.6
        ):
            return column
    return None


def assign_ratings(table: Table) -> None:
    before, after = _split_stages(_named(table.columns))
    _by_product(table, before, after)
    last = max((before[factor].index for factor in SOD if factor in before), default=0)
    after = {
        r: c for r, c in after.items() if r != "economy" and (c.index > last or _marked_after(c))
    }
    lone = len(after.keys() & {*SOD}) < 2
    for role, column in before.items():
        column.role = role
    for role, column in after.items():
        if not lone or _marked_after(column):  # one more "Severity" alone is a legend's
            column.role = f"after_{role}"
    for factor in SOD:
        if factor not in before and (worded := _in_words(table, factor)):
            worded.role = factor
