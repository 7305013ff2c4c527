"""The screens' words in four languages, and numbers as people type them."""

import re
from pathlib import Path
from string import Formatter

import pytest

import fiskal.workbench
from fiskal.workbench.wording import USUAL_LOCALES, ScreenWords
from tasks.words.language import texts_of

PACKAGE = "fiskal.workbench.words"
ENGLISH = texts_of("en", PACKAGE)


def sources():
    folder = Path(fiskal.workbench.__file__).parent
    files = (*folder.rglob("*.py"), *folder.rglob("*.html"))
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


@pytest.mark.parametrize("language", ["de", "fr", "it"])
def test_every_text_is_translated_with_the_same_placeholders(language):
    def fields(texts):
        return {
            key: {part[1] for part in Formatter().parse(t)} - {None} for key, t in texts.items()
        }

    texts = texts_of(language, PACKAGE)
    assert fields(texts) == fields(ENGLISH)
    assert [
        key for key, text in ENGLISH.items() if text.count(" ") > 2 and texts[key] == text
    ] == []


def test_every_text_that_is_asked_for_is_there_and_hides_none_of_the_reports():
    sections = "|".join({key.partition(".")[0] for key in ENGLISH})
    asked = set(re.findall(rf"""["']((?:{sections})\.\w*[a-z0-9])["']""", sources()))
    assert asked - ENGLISH.keys() == set()
    assert ENGLISH.keys() & texts_of("en").keys() == set()


@pytest.mark.parametrize(
    ("locale", "text", "value"),
    [
        (None, "1'500.5", 1500.5),
        (None, "1’500", 1500),
        (None, "1,55", 1.55),
        (None, "1.500", 1.5),
        (None, "−2.5 %", -2.5),
        (None, "(12)", -12),
        ("de_DE", "1.500", 1500),
        ("de_DE", "1,500", 1.5),
        ("de_DE", "1.5", 1.5),
        ("de_DE", "1.234.567,8", 1234567.8),
        ("fr_FR", "1 500,5", 1500.5),
        ("en_US", "1,500", 1500),
    ],
)
def test_a_number_is_read_as_the_locale_types_it(locale, text, value):
    assert ScreenWords("de", locale).typed_number(text) == value


@pytest.mark.parametrize(
    ("locale", "text"),
    [(None, "1,500"), ("fr_FR", "1.500"), (None, "nan"), (None, "1e999"), (None, "1.2.3")],
)
def test_a_number_in_doubt_is_refused(locale, text):
    with pytest.raises(ValueError, match=re.escape(text)):
        ScreenWords("de", locale).typed_number(text)


@pytest.mark.parametrize("locale", [None, *USUAL_LOCALES, "fr_CH", "sv_SE"])
def test_a_stored_figure_is_read_back_as_it_is_shown(locale):
    words = ScreenWords("en", locale)
    for value in (0, 1.5, 1.555, -1500, 123.456, 1234567.891, 0.000125, 232184618.29):
        assert words.typed_number(words.as_typed(value)) == value
