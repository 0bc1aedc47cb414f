"""Comparing texts without regard to letter case. Databases differ in this, so it is done here."""

from unicodedata import normalize


def fold(text: str) -> str:
    """The same for every spelling that differs only in case or in how its letters are encoded.

    Accents count. Turkish pairs I with ı and İ with i, and others I with i, so all four are one.
    Accounts store this of their username: a change here needs a migration.
    """
    folded = normalize("NFKD", normalize("NFKD", text).casefold())
    return normalize("NFKC", folded.replace("ı", "i").replace("i\u0307", "i"))
