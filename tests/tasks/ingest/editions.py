"""Full-length files in the publishers' layouts. Past years are the starter's, the rest made up."""

import json

import pandas as pd

from tasks.ingest.readers.efv_accounts import CANTONS
from tests.shared_data import STARTER
from tests.tasks.ingest.loopback import Answer

WAGE, GDP = "ch.kof.vja.koma.wage", "ch.kof.vja.koma.ngdp"
PRINTED = {"dbst_np": 15_000, "dbst_jp": 18_000, "dbst": 33_000}  # for each year from 2026
_VARIABLES = {
    "dbst": "Direkte Bundessteuer",
    "dbst_np": "Direkte Bundessteuer natürliche Personen",
    "dbst_jp": "Direkte Bundessteuer juristische Personen",
    "vst": "Verrechnungssteuer",
}


def _starter():
    """Each series by year: the latest actuals, and the budget and plan that follow them."""
    rows = pd.concat(map(pd.read_csv, STARTER.glob("*.csv"))).sort_values("published")
    rows = rows[(rows["kind"] == "actual") | (rows["source"] == "EFV Bundeshaushalt")]
    return {
        name: own.set_index("period")["value"].to_dict() for name, own in rows.groupby("series")
    }


def bundeshaushalt():
    """Its parts add up to its total, so they differ from the statistics' where those do not."""
    series = _starter()
    series["dbst_np"] = {y: total - series["dbst_jp"][y] for y, total in series["dbst"].items()}
    for name, value in PRINTED.items():
        series[name] |= dict.fromkeys(range(2026, 2031), value)
    named = {_VARIABLES[name]: series[name] for name in _VARIABLES}
    named |= {f"Abgabe {i}": dict.fromkeys(range(1990, 2031), 7.5 + i) for i in range(100)}
    levels = ",".join(f"category_level_{level}" for level in range(1, 9))
    lines = [f"topic,variable_id,variable_name,unit,year,value,category_level,{levels},path"]
    for topic, scale in (("Erfolgsrechnung (ab 2023)", 0.9e6), ("Einnahmen", 1e6)):
        for number, (name, values) in enumerate(named.items()):
            lines += [
                f"{topic},{number},{name},CHF,{year},{value * scale:.2f},1,{name},,,,,,,,{name}"
                for year, value in sorted(values.items())
            ]
    return ("\n".join(lines) + "\n").encode()


def standardauswertung():
    series, made_up = _starter(), {year: 100.0 + year % 90 for year in range(1990, 2022)}
    bodies = {"bund": {"4000": series["dbst_np"], "401": series["dbst_jp"], "4020": series["vst"]}}
    for canton in CANTONS:
        bodies[f"ktn_{canton}"] = {"400": made_up, "401": series.get(f"jp_{canton}", made_up)}
        bodies[f"gdn_{canton}"] = {"400": made_up}
    lines = ['"arten","funk","jahr","value","dim","hh","unit","model"']
    for body, accounts in bodies.items():
        for dim, scale in (("bilanz", 7e6), ("einnahmen", 1e6)):
            lines += [
                f'"{code}","","{year}","{value * scale:.2f}","{dim}","{body}","CHF","fs"'
                for code, values in (accounts | {"42": made_up}).items()
                for year, value in values.items()
                if year <= 2025
            ]
    return ("\n".join(lines) + "\n").encode()


def wage_index(corrected=None):
    changes = dict.fromkeys(range(1942, 1990), 4.5) | _starter()["wages"] | (corrected or {})
    lines = ["\ufeffYEAR;SEX;WAGE_TYPE;VALUE;VALUE_P;CPI;OBS_STATUS_VALUE"]
    lines += [
        f"{year};{sex};{sort};125;{change - (sort == 'R') - (sex != 'T')};1.0;A"
        for year, change in changes.items()
        for sort in "NR"
        for sex in "TMW"
    ]
    return ("\r\n".join(lines) + "\r\n").encode()


def as_json(data):
    return [Answer(json.dumps(data).encode())]


def offer_wages(server, file, **dates):
    bfs = {"embargo": "2026-04-21T06:30:00Z", "lifecycleGroup": "CURRENT", **dates}
    asset = {"ids": {"damId": 7}, "bfs": bfs, "shop": {"orderNr": "ts-x-03.04.03.02.01"}}
    server.answers["/assets"] = as_json({"total": 1, "data": [asset]})
    server.answers["/assets/7/master"] = [Answer(file)]


def kof_vintage(key, validity, growth):
    """Quarterly levels from 1980, which grow by so many per cent a year."""
    quarters = [(year, month) for year in range(1980, 2029) for month in (1, 4, 7, 10)]
    return {
        "ts_key": key,
        "frequency": 4,
        "validity": validity,
        "time": [f"{year}-{month:02}-01" for year, month in quarters],
        "value": [(100 + month) * (1 + growth / 100) ** (year - 1980) for year, month in quarters],
    }


def kof_release(key, vintage_date, release_time):
    about = {"release_topic": "vja", "release_year": 2026, "release_period": 1}
    return {"ts_key": key, "vintage_date": vintage_date, **about, "release_time": release_time}
