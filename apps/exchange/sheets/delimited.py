"""Opening .csv and .tsv files, in whatever encoding and with whatever separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from apps.exchange.safe_csv import restored
from apps.exchange.sheets.grid import INVISIBLE, OWN_HEADING, Grid, Line
from apps.exchange.sheets.vocabulary import foreign_words
from apps.methods.errors import Invalid, quoted

SEPARATORS = ",;\t|"
_OWN_SEPARATOR = re.compile(rf'([{SEPARATORS}])"?{OWN_HEADING.pattern}"?(?:\1|\s*$)')
CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1254",
    "cp1251",
    "gb18030",
    "cp932",
    "cp949",
    "cp950",
    "euc_jp",
    "cp874",
    "mac_roman",
    "cp850",
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _marked_encoding(data: bytes) -> str | None:
    if marked := next((name for mark, name in _MARKS if data.startswith(mark)), None):
        return marked
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) > len(data[:4000]) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    """The one that spells the headings right; failing that, the one that the text looks like."""
    readings = {name: text for name in CODE_PAGES if (text := _decoded(data, name))}
    heads = {name: text[:6000].casefold() for name, text in readings.items()}
    hits = {name: sum(word in head for word in foreign_words()) for name, head in heads.items()}
    best = [name for name in hits if hits[name] == max(hits.values())]
    # Western text has its accented letters one or two at a time.
    runs = re.findall(rb"[\x80-\xff]+", data[:200_000])
    western = sum(len(run) > 2 for run in runs) <= len(runs) / 10
    if len(best) == 1 or (western and best[0] == "cp1252"):
        return best[0]
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    guess = from_bytes(data, cp_isolation=best).best()
    return guess.encoding if guess else best[0]


def _mended_utf8(data: bytes, warnings: list[str]) -> str | None:
    """UTF-8 with a stray byte is still UTF-8: a code page would spoil all its other letters."""
    text = data.decode("utf-8", "replace")
    spoilt, foreign = text.count("\ufffd"), len(text) - len(text.encode("ascii", "ignore"))
    if spoilt > foreign / 5:
        return None
    line = text.count("\n", 0, text.index("\ufffd")) + 1
    warnings.append(f"Line {line} has a byte that is not UTF-8; every such byte reads as \ufffd.")
    return text


def decode(data: bytes, encoding: str, warnings: list[str]) -> str:
    chosen = encoding or _marked_encoding(data)
    if not chosen and b"\0" in data.rstrip(b"\0"):
        raise Invalid("This is neither a spreadsheet nor a text file.")
    if not chosen and _decoded(data, "utf-8") is None:
        if mended := _mended_utf8(data, warnings):
            return mended
        chosen = _code_page(data)
        warnings.append(
            f"The file is not UTF-8 and was read as {chosen}. "
            "If letters look wrong, name its encoding."
        )
    try:
        return data.decode(chosen or "utf-8").lstrip("\ufeff").rstrip("\0\x1a")
    except UnicodeError:
        raise Invalid(f"The file is cut short, or is not {chosen} text.") from None
    except (LookupError, ValueError):
        raise Invalid(f"{quoted(encoding)} is not a known encoding.", "encoding") from None


def _records(lines: list[str], separator: str, strays: list[int]) -> Iterator[list[str]]:
    """A quotation mark that is never closed spoils its own line, not all the lines after it."""
    start = count = 0
    while start < len(lines):
        rest = (lines[index] for index in range(start, len(lines)))
        reader, done = csv.reader(rest, delimiter=separator, strict=True), 0
        try:
            for record in reader:
                done, count = reader.line_num, count + 1
                yield record
            return
        except csv.Error:
            line = lines[start + done].rstrip("\r\n")
        if len(line) > csv.field_size_limit():
            limit = f"{csv.field_size_limit():,} characters"
            raise Invalid(f"Row {count + 1} is longer than the limit of {limit}.")
        strays.append(count)
        if len(strays) > 1000:
            raise Invalid(f"Row {strays[0] + 1} and many more have an unmatched quotation mark.")
        lone = line.count('"') % 2 or '"' in line.split(separator)
        yield line.split(separator) if lone else next(csv.reader([line], delimiter=separator))
        start, count = start + done + 1, count + 1


def _separator(lines: list[str]) -> str:
    """The one that cuts the most lines into the same, large number of fields."""

    def evenness(separator: str) -> int:
        records = islice(_records(lines[:400], separator, []), 100)
        widths = Counter(len(record) for record in records if len(record) > 1)
        return max((count * width for width, count in widths.items()), default=0)

    return max(SEPARATORS, key=evenness)


def _unpadded(lines: list[str], separator: str) -> list[str]:
    """`a, "b, c"`, as people type it, quotes its second field."""
    opening, padded = f'{separator}"', re.compile(f'{re.escape(separator)} +"')
    if separator == "\t" or any(opening in line for line in lines):
        return lines
    return [padded.sub(opening, line) if '"' in line else line for line in lines]


def read_delimited(data: bytes, encoding: str, warnings: list[str]) -> Grid:
    text = decode(data, encoding, warnings)
    if re.match(r"\s*(%PDF|<\?xml|<!doctype|<html|<table|\{\\rtf)", text[:200], re.IGNORECASE):
        raise Invalid("This is a document or a web page, not a spreadsheet. Save it as .xlsx.")
    lines = io.StringIO(text, newline="").readlines()
    if declared := re.fullmatch(r'"?sep=([,;\t|])"?\s*', lines[0] if lines else "", re.IGNORECASE):
        separator, lines = declared[1], lines[1:]
        lines = _unpadded(lines, separator)
    elif ours := _OWN_SEPARATOR.search(lines[0] if lines else ""):
        separator = ours[1]  # a long text can hold more of another one than all the lines do
    else:
        separator = _separator(lines)
        lines = _unpadded(lines, separator)
    grid, columns = Grid("", {}, separator=separator), set[int]()
    strays: list[int] = []
    for number, record in enumerate(_records(lines, separator, strays)):
        if not any(record):
            continue
        line: Line = {at: restored(cell) for at, cell in enumerate(record) if cell.strip(INVISIBLE)}
        if line:
            grid.lines[number], grid.lengths[number] = line, len(record)
            columns.update(line)
            if problem := grid.oversize(len(columns)):
                raise Invalid(problem)
    warnings.extend(
        f"Row {row + 1} has an unmatched quotation mark; check its cells." for row in strays
    )
    return grid
