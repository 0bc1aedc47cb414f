"""Which fonts print the report, and what happens to a character that none of them has."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

import typst

from apps.methods.errors import Invalid

_TEXT = ("Liberation Sans", "Arial", "Helvetica", "Noto Sans", "DejaVu Sans")
EMBEDDED = "Libertinus Serif"
_NO_GLYPH = re.compile(r"could not be displayed.*\n.*:(\d+):\d+")


class Script(NamedTuple):
    name: str
    font: str
    package: str
    everyday: str = ""  # letters that any font for the script has


_CJK = ("Noto Sans CJK", "fonts-noto-cjk")
# By the first word of a letter's Unicode name.
_SCRIPTS = {
    "CJK": Script("Chinese or Japanese", *_CJK, "中这們"),
    **dict.fromkeys(("HIRAGANA", "KATAKANA", "HALFWIDTH"), Script("Japanese", *_CJK, "あア")),
    "HANGUL": Script("Korean", *_CJK, "한"),
    "BOPOMOFO": Script("Chinese", *_CJK),
    "CYRILLIC": Script("Cyrillic", "DejaVu Sans", "fonts-dejavu-core", "жї"),
    "GREEK": Script("Greek", "DejaVu Sans", "fonts-dejavu-core", "λά"),
}
_SYMBOLIC = ("LATIN", "MATHEMATICAL", "MODIFIER", "FULLWIDTH", "")


def installed() -> typst.Fonts:
    """Looked up for each report, so a font that was just installed needs no restart.

    Typst's own fonts are a last resort: its maths font has Devanagari letters, and would be picked
    for running text.
    """
    system = typst.Fonts(include_embedded_fonts=False)
    return system if set(system.families()) & set(_TEXT) else typst.Fonts()


def families(fonts: typst.Fonts, text: str) -> list[str]:
    """In order of preference. Typst turns to any other font for what these lack."""
    # Chinese, Japanese and Korean draw the same characters differently.
    region = "JP" if re.search("[ぁ-ヺ]", text) else "KR" if re.search("[가-힣]", text) else "SC"
    present = set(fonts.families())
    wanted = (*_TEXT, f"Noto Sans CJK {region}", EMBEDDED)
    return [family for family in wanted if family in present]


def _without_glyph(characters: Iterable[str], fonts: typst.Fonts) -> set[str]:
    """Typst prints a box without a word, except in PDF/A, where it names each line with one."""
    ordered = sorted(characters)
    # Without a font that exists, Typst leaves the character out and reports nothing.
    source = f'#set text(font: "{families(fonts, "")[0]}");'
    source += "\n".join(f'#"\\u{{{ord(character):x}}}" \\' for character in ordered)
    try:
        typst.compile(source.encode(), font_paths=fonts, pdf_standards="a-2b", timestamp=0)
    except typst.TypstError as error:
        return {ordered[int(line) - 1] for line in _NO_GLYPH.findall(error.diagnostic)}
    return set()


def _invisible(character: str) -> bool:
    """Joiners, direction marks and variation selectors need no glyph."""
    name = unicodedata.name(character, "")
    return unicodedata.category(character) in ("Cf", "Zl", "Zp", "Zs") or "VARIATION SEL" in name


def _script(character: str) -> Script | None:
    word = unicodedata.name(character, "").partition(" ")[0]
    if unicodedata.category(character) not in ("Lo", "Lu", "Ll") or word in _SYMBOLIC:
        return None
    return _SCRIPTS.get(word) or Script(
        word.title(), f"Noto Sans {word.title()}", "fonts-noto-core"
    )


def stand_ins(text: str, fonts: typst.Fonts) -> dict[str, str]:
    """A code to print for each emoji or rare character without a glyph.

    A whole script without a font is refused, because codes in its place could not be read.
    """
    if not (unusual := {c for c in set(text) if not c.isascii() and not _invisible(c)}):
        return {}
    everyday = {letter for script in _SCRIPTS.values() for letter in script.everyday}
    lacking = _without_glyph(unusual | everyday, fonts)
    missing = sorted(unusual & lacking)
    needed = {
        script: character
        for character in reversed(missing)
        if (script := _script(character)) and (not script.everyday or lacking & {*script.everyday})
    }
    if needed:
        advice = [
            f"{script.name} text (such as “{character}”): install {script.font}, "
            f"Debian package {script.package}."
            for script, character in sorted(needed.items())[:5]
        ]
        raise Invalid(
            f"The server lacks a font that this report needs. {' '.join(advice)} "
            "The workbook needs no font on the server."
        )
    return {character: f"[U+{ord(character):04X}]" for character in missing}


def legend(codes: dict[str, str]) -> str:
    named = [f"{code} {unicodedata.name(c, 'unnamed').lower()}" for c, code in codes.items()]
    return (
        "Characters that no font on the server has are printed as their Unicode numbers: "
        f"{', '.join(named[:20])}{' and others' if len(named) > 20 else ''}."
    )
