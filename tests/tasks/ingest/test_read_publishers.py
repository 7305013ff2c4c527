"""The publishers' formats, on fixtures built to their layouts."""

import json
from datetime import date

import pytest

from tasks.ingest.readers.efv_accounts import CANTONS, body_named
from tests.shared_data import STARTER
from tests.tasks.ingest.readable import brief, noted, read_content, read_path, refusal, workbook

AUGUST = date(2026, 8, 20)
WAGE = "ch.kof.vja.koma.wage"
BFS = "YEAR;SEX;WAGE_TYPE;VALUE;VALUE_P\n1942;T;N;125;7.8\n2025;T;N;9;1.8\n"
BFS += "2025;M;N;9;1\n2025;T;R;9;2\n"


def _statistics(folder, title, sheet="einnahmen", dated="Publikationsdatum: 31.08.2023"):
    rows = [[], ["", title], [], ["", dated], ["", "Auskunft: finstat@efv.admin.ch"], []]
    rows.append(["", "1 000 CHF", "2021", "2022", "2023"])
    rows += [[code, "Steuer", "", int(code), 1] for code in ("400", "4000", "401", "4020", "4021")]
    return workbook(folder, {"bilanz": rows[:5], sheet: rows})


def test_the_confederations_workbook(tmp_path):
    reading = read_content(tmp_path, _statistics(tmp_path, "Einnahmen – Bund"), published=AUGUST)
    assert brief(reading) == [
        "dbst_np actual 2022 4000 kCHF",
        "dbst_jp actual 2022 401 kCHF",
        "vst actual 2022 4020 kCHF",
    ]
    first = reading.figures[0]
    assert (first.published, first.place) == (date(2023, 8, 31), "sheet einnahmen, cell D9")
    assert "not --published" in noted(reading)
    assert "Left out 2023" in noted(reading)


def test_a_cantons_workbook_in_french_with_mapped_accounts(tmp_path):
    dated = "Date de publication: 31.08.2023"
    content = _statistics(tmp_path, "Recettes – Canton de Genève", "recettes", dated)
    maps = {"efv": {"canton:4021": "land", "ge:4000": "np_ge", "4020": "x", "be:401": ""}}
    assert brief(read_content(tmp_path, content, maps=maps)) == [
        "np_ge actual 2022 4000 kCHF",
        "jp_ge actual 2022 401 kCHF",
        "land_ge actual 2022 4021 kCHF",
    ]


@pytest.mark.parametrize("body", ["Gemeinden Kanton Bern", "Communes du canton de Berne"])
def test_a_cantons_municipalities_together(tmp_path, body):
    maps = {"efv": {"canton:4020": "x", "gdn:4021": "land"}}
    reading = read_content(tmp_path, _statistics(tmp_path, f"Einnahmen – {body}"), maps=maps)
    assert [f.series for f in reading.figures] == ["np_gdn_be", "jp_gdn_be", "land_gdn_be"]


def test_cantons_by_name():
    assert len(CANTONS) == 26
    names = ["Kanton Zürich", "Kanton Appenzell A.Rh.", "Canton d’Argovie", "Canton des Grisons"]
    assert [body_named(name) for name in names] == ["zh", "ar", "ag", "gr"]


@pytest.mark.parametrize(
    "body", ["Gemeinden", "Kanton Bern und seine Gemeinden", "Stadt Bern", "Kantone"]
)
def test_other_bodies_do_not_pass_as_a_canton(tmp_path, body):
    assert "nor one canton" in refusal(tmp_path, _statistics(tmp_path, f"Einnahmen – {body}"))


def test_an_efv_workbook_without_receipts_is_no_own_table(tmp_path):
    assert "no sheet `einnahmen`" in refusal(tmp_path, _statistics(tmp_path, "Aufwand", "aufwand"))


def _federal_budget():
    """The starter's accounts, and beside each a line that must not be taken."""
    starter = read_path(STARTER / "efv-accounts-2026-08-20.csv").figures
    names = {"dbst": "Direkte Bundessteuer", "vst": "Verrechnungssteuer"}
    lines = ["topic,variable_id,variable_name,unit,year,value,category_level,path"]
    for f in starter:
        lines += [
            f"Erfolgsrechnung (ab 2023),1,{names[f.series]},CHF,{f.period},1,5,x",
            f"Einnahmen,2,{names[f.series]},CHF,{f.period},{f.value * 1e6:.0f},5,x",
            f"Einnahmen,3,Direkte Bundessteuer und Ergänzungssteuer,CHF,{f.period},2,4,x",
        ]
    return starter, "\n".join(lines) + "\n"


@pytest.mark.parametrize("published", [AUGUST, date(2027, 2, 28)])
def test_the_federal_budget_has_the_starters_kinds(tmp_path, published):
    starter, text = _federal_budget()
    reading = read_content(tmp_path, text, published=published)
    assert {(*f[:3], f.source): f.value / 1e6 for f in reading.figures} == pytest.approx(
        {(*f[:3], f.source): f.value for f in starter}
    )
    assert "reach 2025, the budget 2027" in noted(reading)


def test_the_march_edition_has_no_budget_for_next_year(tmp_path):
    figures = read_content(tmp_path, _federal_budget()[1], name="b_2026-03-23.csv").figures
    assert [f.kind for f in figures[-6:]] == ["actual", "budget"] + ["plan"] * 4


def test_a_date_later_than_the_edition_makes_no_budget_an_actual(tmp_path):
    message = refusal(tmp_path, _federal_budget()[1], published=date(2027, 3, 5))
    assert "vst 2026 is 6654000000 CHF, as round as a budget" in message


def test_a_cut_off_publishers_file_is_refused(tmp_path):
    assert "cut off" in refusal(tmp_path, _federal_budget()[1][:-9], published=AUGUST)


def test_standardauswertung_takes_receipts_of_the_right_bodies(tmp_path):
    text = """arten,funk,jahr,value,dim,hh,unit,model
4000,,2024,10,einnahmen,bund,CHF,fs
4000,,2024,11,ertrag,bund,CHF,fs
4000,,2024,12,einnahmen,bund,CHF,gfs
4000,91,2024,13,einnahmen,bund,CHF,fs
401,,2024,20,einnahmen,bund,CHF,fs
4010,,2024,19,einnahmen,bund,CHF,fs
4010.0,NA,2024,3,einnahmen,ktn_zh,CHF,fs
4011,NA,2024,4,einnahmen,ktn_zh,CHF,fs
4019,NA,2024,NA,einnahmen,ktn_zh,CHF,fs
401,,2024,99,einnahmen,ktn_gdn_zh,CHF,fs
"""
    reading = read_content(tmp_path, text, published=AUGUST)
    assert brief(reading) == [
        "dbst_np actual 2024 10 CHF",
        "dbst_jp actual 2024 20 CHF",
        "jp_zh actual 2024 7 CHF",
    ]
    assert reading.figures[2].place == "line 8 + line 9"
    twice = text + "4011,,2024,4,einnahmen,ktn_zh,CHF,fs\n"
    assert "cannot be added" in refusal(tmp_path, twice, published=AUGUST)


def test_an_extract_without_its_body_does_not_pass_as_the_confederations(tmp_path):
    text = "arten,funk,jahr,value,dim,unit\n4000,,2024,10,ertrag,CHF\n4020,,2024,,ertrag,CHF\n"
    assert "whose accounts" in refusal(tmp_path, text, published=AUGUST)


@pytest.mark.parametrize("above", ["", "Lohnindex\n\n", "Keys;;;Values;\n"])
def test_the_wage_index(tmp_path, above):
    reading = read_content(tmp_path, above + BFS, name="lohn_2026-04-21.csv", unit="CHF")
    assert brief(reading) == ["wages actual 2025 1.8 %"]
    assert (reading.figures[0].published, reading.dated_today) == (date(2026, 4, 21), False)
    assert "--unit was ignored" in noted(reading)


@pytest.mark.parametrize("name", ["lohn_2025.csv", "2025-04-22_2026-04-21.csv"])
def test_a_publishers_file_without_one_date_is_refused(tmp_path, name):
    assert "--published YYYY-MM-DD" in refusal(tmp_path, BFS, name=name)


def _levels(last=2026):
    quarters = [(year, month) for year in range(2022, last + 1) for month in (1, 4, 7, 10)]
    quarters.append((last + 1, 1))  # an incomplete year
    return [(f"{year}-{month:02}-01", 100 * 1.02 ** (year - 2022)) for year, month in quarters]


def _kof_csv(levels, key=WAGE):
    return f"date,{key}\n" + "".join(f"{day},{level}\n" for day, level in levels)


def _kof_json(levels, **more):
    time, value = zip(*levels, strict=True)
    return {"ts_key": WAGE, "frequency": 4, "time": time, "value": value, **more}


def test_kofs_three_formats_agree(tmp_path):
    rows = [["date", "ch.kof.vja.fx.chf_reer", WAGE]]
    for day, level in _levels():
        rows += [[day[:7], 1, level], [f"{day[:5]}{int(day[5:7]) + 1:02}", 1]]
    formats = (
        _kof_csv(_levels()),
        json.dumps([_kof_json(_levels())]),
        workbook(tmp_path, {"S": rows}),
    )
    for content in formats:
        reading = read_content(tmp_path, content, published=date(2025, 10, 1))
        assert brief(reading) == [f"wages forecast {year} 2 %" for year in (2024, 2025, 2026)]


def test_each_vintage_of_a_history_has_its_own_date(tmp_path):
    history = [
        _kof_json(_levels(2025), validity="[2025-03-26,2026-03-18)"),
        _kof_json(_levels(2026), validity="2026-03-18"),
    ]
    figures = read_content(tmp_path, json.dumps(history)).figures
    assert [(f.period, f.published.day) for f in figures] == [
        *(("2024", 26), ("2025", 26), ("2025", 18), ("2026", 18))
    ]


def test_kof_without_a_forecast_or_our_key_has_nothing_to_store(tmp_path):
    old = read_content(tmp_path, _kof_csv(_levels(2025)), published=AUGUST)
    assert old.nothing_to_store
    assert "holds no forecast" in noted(old)
    other = _kof_csv(_levels(), "ch.kof.vja.koma.ngdp")
    assert read_content(tmp_path, other).nothing_to_store
    maps = {"kof": {"ch.kof.vja.koma.ngdp": "gdp"}}
    assert brief(read_content(tmp_path, other, published=AUGUST, maps=maps))[0].startswith("gdp")


@pytest.mark.parametrize(
    ("extra", "words"), [(("2026-10-01", 5), "two values"), (("2027-04-01", "x"), "no positive")]
)
def test_faulty_levels_give_no_growth(tmp_path, extra, words):
    assert words in refusal(tmp_path, _kof_csv([*_levels(), extra]), published=AUGUST)
