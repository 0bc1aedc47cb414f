"""S × O × D = RPN as evidence of which column is which."""

import math
from collections.abc import Sequence
from itertools import combinations, permutations

from apps.exchange.sheets.headers import Column, Table
from apps.exchange.sheets.notices import Harm
from apps.exchange.sheets.roles import EXTRA
from apps.exchange.sheets.vocabulary import roles_of
from apps.methods.scale import LETTERS, SOD

Block = dict[str, Column]  # by factor, or "rpn"
_COMPARED_ROWS = 60


def agreement(trio: Sequence[Column], product: Column) -> float:
    """The share of rows in which these multiply to the product."""
    compared = agreeing = 0
    for row, stated in product.numbers.items():
        if stated and all(row in column.numbers for column in trio):
            compared += 1
            agreeing += math.prod(column.numbers[row] for column in trio) == stated
            if compared == _COMPARED_ROWS:
                break
    return agreeing / compared if compared else 0.0


def confirmation(block: Block) -> float:
    if not block.keys() >= {*SOD[:2], "rpn"}:
        return 0.0
    return agreement([block[factor] for factor in SOD if factor in block], block["rpn"])


def product_of_two(table: Table, named: Block) -> Column | None:
    """The column right of S and O that is their product, and so no third rating."""
    pair = [named[factor] for factor in SOD[:2] if factor in named]
    for column in table.with_role(EXTRA) if len(pair) == 2 else ():
        varied = len(column.numbers) > 2 and len({*column.numbers.values()}) > 1
        if varied and column.index > max(c.index for c in pair) and agreement(pair, column) > 0.9:
            return column
    return None


def _in_order(table: Table, trio: Sequence[Column], named: Block, product: Column) -> Block:
    """By their headings, or else by what each stands beside: S follows the effect, and so on."""
    neighbours = {c.index + 1: roles_of(c.label, "text") for c in table.columns if not c.numeric}
    if trio[-1].index - trio[0].index == 2:  # side by side, they follow no column of their own
        neighbours = {}

    def evidence(order: tuple[Column, ...]) -> int:
        return sum(
            3 * (column is named.get(factor) or factor in column.matches("numeric"))
            + (beside in neighbours.get(column.index, ()))
            for column, factor, beside in zip(
                order, SOD, ("effect", "cause", "controls"), strict=True
            )
        )

    order = max(permutations(trio), key=evidence)
    block = dict(zip(SOD, order, strict=True))
    for factor, column in block.items():
        column.guess = column is not named.get(factor) and factor not in column.matches("numeric")
    if evidence(order) < 6:
        guess = ", ".join(f"{column.letter} as {LETTERS[f]}" for f, column in block.items())
        message = (
            f"The headings do not say which rating is which. Three columns multiply to column "
            f"{product.letter}, and were read in this order: {guess}. Check that."
        )
        table.notes.append((Harm.NUMBERS, message))
    return block | {"rpn": product}


def by_product(table: Table, named: Block, after: Block) -> Block:
    """The columns that multiply to a stated RPN, if they do so clearly better than the named."""
    share_so_far = confirmation(named)
    if share_so_far > 0.9:
        return named
    # A second full set of ratings multiplies to its own RPN just as well as the first.
    later = list(after.values()) if len(after.keys() & {*SOD}) >= 2 else []
    products = [c for c in table.with_role(EXTRA) if c.numeric and c not in later]
    if named.keys() >= {*SOD}:
        products = [c for c in products if "rpn" in c.matches("numeric") or not c.holds_ratings]
    ratings = [c for c in table.with_role(EXTRA) if c.holds_ratings and c not in later][:12]
    rerated_product = after.get("rpn") if after.keys() & {*SOD} else None
    products = [c for c in products if len({*c.numbers.values()}) > 1 and c is not rerated_product]
    products.sort(key=lambda column: (column is not named.get("rpn"), column.holds_ratings))
    rerated = after.values()
    trios = [
        (len({*trio} & {*named.values()}), share, trio, product)
        for product in products[:6]
        for trio in combinations([column for column in ratings if column is not product], 3)
        if not any(column in rerated and column.index > product.index for column in trio)
        and (share := agreement(trio, product)) >= max(0.7, share_so_far + 0.1)
    ]
    if not trios:
        return named
    _, _, trio, product = max(trios, key=lambda found: found[:2])
    return named | _in_order(table, trio, named, product)
