import codecs

import pytest

from fiskal import UsageError
from tasks.project.load import load_settings
from tasks.project.resolve import resolve

TEXT = '[project]\nname = "Zürich"\n[series.a]\nmethod = "rw"\n'


def load(tmp_path, text, stored=()):
    file = tmp_path / "fiskal.toml"
    file.write_bytes(text if isinstance(text, bytes) else text.encode())
    return resolve(load_settings(file), stored)


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + TEXT.encode(),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace(" = ", " =\xa0").encode(),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
    ],
)
def test_however_it_was_saved(tmp_path, data):
    assert load(tmp_path, data) == load(tmp_path, TEXT)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[serie.a]", "unknown key 'serie'. Did you mean series"),
        ('[series.a]\nmetod = "rw"', "series.a: unknown key 'metod'. Did you mean method"),
        ("[series.a]\nrhw = { startupp = 20 }", "Did you mean startup"),
        ("[series.a]\nrhw = { lambda1 = 3 }", "series.a.rhw.lambda1: .* 1, not 3"),
        ('[series.a]\nmethod = "rwh"', "no model 'rwh'"),
        ("[series.a]\nmethod = []", "the list is empty"),
        ("[project]\nname = “Bern”", "line 2.*straight quotes"),
        ('[project]\nunit = "Mio"', "not a unit of money"),
        ('[project]\ncutoff = "02-30"', "not a day of every year"),
        ('[series.t]\nsum = ["a"]', r'its part a has no table. Add \[series."a"\]'),
        ('[series.t]\nsum = ["u"]\n[series.u]\nsum = ["t"]', "contains itself"),
        ('[series.a]\n[series.t]\nsum = ["a", "-a"]', "counts a twice"),
        ('[series.a]\n[series.t]\nsum = ["a"]\nmethod = "rw"', "both `sum` and `method`"),
        ('[series.t]\nsum = ["jp_*"]', "its part jp_be has no table"),
        ('[[acknowledge]]\ncheck = "gap"\nseries = "a"\nreason = " "', "the reason is empty"),
    ],
)
def test_wrong_settings_name_the_place_and_the_remedy(tmp_path, text, message):
    with pytest.raises(UsageError, match=f"fiskal.toml.*{message}"):
        load(tmp_path, text, ["jp_be"])


def test_patterns_give_settings_that_a_series_own_table_overrides(tmp_path):
    text = """
    [series.jp_be]
    method = "rw"
    [series."jp_*"]
    method = "drift"
    min_actuals = 5
    [series.jp_all]
    sum = ["jp_*"]
    """
    series = load(tmp_path, text, ["jp_all", "jp_be", "jp_ge", "np_be"]).series
    assert list(series) == ["jp_be", "jp_ge", "jp_all"]
    assert [(table.method[0], table.min_actuals) for table in series.values()] == [
        ("rw", 5),
        ("drift", 5),
        ("auto", None),
    ]
    assert series["jp_all"].parts == {"jp_be": 1, "jp_ge": 1}
