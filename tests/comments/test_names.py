import pytest

from apps.comments.names import comparable, find_names

NAMES = (
    "Ana",
    "Ana Maria",
    "Ben",
    "Özlem Işık",
    "Weiß",
    "王伟",
    "김민수",
    "राम",
    "j.doe",
    "R&D (2)",
)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("@Ana", ["@Ana"]),
        ("Ask @ana, (@BEN).", ["@ana", "@BEN"]),
        ("@Ana Maria and @Ana Marianne", ["@Ana Maria", "@Ana"]),
        ("@Ana\nMaria", ["@Ana"]),
        ("@Ben's gauge", ["@Ben"]),
        ("@ÖZLEM IŞIK?", ["@ÖZLEM IŞIK"]),
        ("@O\u0308zlem Işık", ["@O\u0308zlem Işık"]),
        ("@WEISS ok", ["@WEISS"]),
        ("请＠王伟看一下", ["＠王伟"]),
        ("请@Ben看一下", ["@Ben"]),
        ("@김민수님", ["@김민수"]),
        ("@राम @रामू", ["@राम"]),
        ("@j.doe. @R&D (2) too", ["@j.doe", "@R&D (2)"]),
        ("ana@ben.com josé@Ben 王@ben.cn @ben@example.com", []),
        ("@Benno @Ana-Lena @Ben_2 @ Ben Ben @", []),
    ],
)
def test_a_whole_name_after_the_sign_is_a_mention(text, found):
    names = set(map(comparable, NAMES))
    assert [text[start:end] for start, end, _ in find_names(text, names)] == found
