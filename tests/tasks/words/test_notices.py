from datetime import date

import pytest
from pydantic import ValidationError

from tasks.project.settings import Settings
from tasks.words.language import ENGLISH, Words
from tasks.words.messages import Message
from tasks.words.notices import BACKGROUND, PROVISIONAL, URGENT, Notice, by_urgency, lines

REVISED = Message("revised", figure="a 2020", value="1'234.5", old="7")
WARNING = {"check": "jump", "period": "2020", "text": REVISED}


def project(**keys):
    return Settings.model_validate({"project": keys})


def test_a_few_notices_stay_apart_and_read_as_in_the_manifest():
    notices = [Notice("warning", f"s{i}", WARNING) for i in range(10)]
    assert lines(notices, project()) == [notice.text for notice in notices]


def test_thousands_of_notices_give_one_line_for_each_cause():
    notices = [
        Notice(
            "missing",
            f"s{i}",
            {"reason": Message("short" if i % 4 else "converge", model="ar2", n=10, has=i % 9)},
        )
        for i in range(1528)
    ]
    notices += [Notice("warning", f"s{i}", WARNING) for i in range(1528)]
    unsettled, short, warned = lines(notices, project())
    assert "382 series in all, among them s4, s8 and s12." in unsettled and "converge" in unsettled
    assert short.startswith("s1 ") and "1'146 series" in short and "needs 10 actuals" in short
    assert "1'528 series" in warned and warned.count("[[acknowledge]]") == 1


def test_a_small_amount_is_not_written_like_thousands():
    shown = [ENGLISH.number(value, None) for value in (23, 1.5, 2345.67)]
    assert shown == ["23.0", "1.50", "2'345.7"]


def test_different_notes_are_never_grouped():
    notices = [Notice("note", f"s{i}", {"text": f"note {i}"}) for i in range(20)]
    assert len(lines(notices, project())) == 20


def test_the_terminal_has_the_projects_language_and_locale_in_sentence_and_remedy():
    [line] = lines([Notice("warning", "a", WARNING)], project(language="it", locale="it_IT"))
    assert "1.234,5" in line and "aggiungere [[acknowledge]]" in line


@pytest.mark.parametrize(
    ("language", "locale", "amount", "day"),
    [
        ("en", None, "-1'234'567.3", "2026-12-01"),
        ("fr", None, "-1'234'567.3", "01.12.2026"),
        ("it", None, "-1'234'567.3", "01.12.2026"),
        ("it", "it_IT", "-1.234.567,3", "01/12/2026"),
        ("en", "en_US", "-1,234,567.3", "12/1/2026"),
        ("en", "en_IN", "-12,34,567.3", "01/12/2026"),
    ],
)
def test_amounts_and_dates_are_swiss_unless_a_locale_is_named(language, locale, amount, day):
    words = Words(language, locale)
    assert (words.number(-1234567.26, 1), words.day(date(2026, 12, 1))) == (amount, day)


def test_an_unknown_locale_is_refused():
    with pytest.raises(ValidationError, match="Write it like it_IT"):
        project(locale="xx_YY")


def test_a_sentence_that_holds_for_several_series_is_said_once():
    notices = [Notice("lagging", name, {"last": "2023"}) for name in "abc"]
    together, other = lines([*notices, Notice("lagging", "d", {"last": "2022"})], project())
    assert together.startswith("a, b and c: the actuals end with 2023,")
    assert other.startswith("d: the actuals end with 2022,")


def test_the_default_name_and_the_efvs_series_follow_the_language():
    series = {"jp_be": {}, "np_gdn_be": {}, "np_be": {"label": "Mine"}, "vat": {}}
    settings = Settings.model_validate({"project": {"language": "de"}, "series": series})
    labels = ["Juristische Personen, BE", "Natürliche Personen, Gemeinden BE", "Mine", "vat"]
    assert list(map(settings.label, series)) == labels
    assert Words("de").owner(settings.project.name) == "Steuereinnahmen"
    assert Words("de").owner("Bern") == "Bern"


def test_what_makes_a_release_provisional_comes_first_and_what_asks_for_nothing_last():
    codes = ["passed_over", "gap", "set_aside", "unused_method", "lagging"]
    ordered = [notice.code for notice in by_urgency([Notice(code) for code in codes])]
    assert ordered == ["lagging", "unused_method", "gap", "set_aside", "passed_over"]
    assert [c for c in (*PROVISIONAL, *URGENT, *BACKGROUND) if not ENGLISH.has(f"notice.{c}")] == []


def test_a_cantons_worth_of_amounts_is_named_one_by_one_and_the_largest_first():
    about = {"driver": "gdp", "year": 2027, "unit": "mCHF"}
    notices = [Notice("base_not_followed", f"s{i}", about | {"change": -i}) for i in range(20)]
    printed = lines(by_urgency(notices), project())
    assert [line.partition(":")[0] for line in printed] == [f"s{i}" for i in range(19, -1, -1)]
