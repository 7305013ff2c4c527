"""The English in old manifests is translated, however today's texts are worded."""

import json
import re
import zipfile
from string import Formatter

import pytest

from tasks.legacy.messages import old_texts, recognised, with_messages
from tasks.project.settings import Settings
from tasks.words.language import Words
from tasks.words.messages import translated
from tasks.words.notices import Notice, sentence
from tests.compatibility.stored import HERE

GERMAN = Words("de")


@pytest.mark.parametrize("code", old_texts())
def test_each_old_sentence_gets_its_code_and_its_values(code):
    text = old_texts()[code]
    values = {name: f"<{name}>" for _, name, _, _ in Formatter().parse(text) if name}
    message = recognised(text.format(**values))
    assert (message.code, message.values) == (code, values)


def test_several_reasons_are_translated_one_by_one_and_unknown_ones_stay():
    text = "official has no figure for 2027; x is {odd}; arima did not converge"
    expected = "für 2027 fehlt die amtliche Zahl; x is {odd}; arima konvergierte nicht"
    assert translated(GERMAN, recognised(text)) == expected


def test_a_warning_that_was_stored_without_its_model():
    values = {"member": "ar2", "warning": "is not stable (largest root 1.20)"}
    notice = with_messages(Notice("unstable", "a", values))
    assert sentence(GERMAN, notice, Settings()) == "a: ar2 ist nicht stabil (grösste Wurzel 1.20)."


@pytest.mark.parametrize("archive", ["format-1.zip", "1.0.0/rich.zip", "1.0.0/errata.zip"])
def test_the_reasons_in_stored_releases_leave_no_english(archive):
    with zipfile.ZipFile(HERE / archive) as files:
        names = [name for name in files.namelist() if name.endswith("manifest.json")]
        stored = [notice for name in names for notice in json.loads(files.read(name))["notices"]]
    notices = [with_messages(Notice.from_json(n)) for n in stored if n["code"] != "note"]
    texts = [sentence(GERMAN, notice, Settings()) for notice in notices]
    assert texts
    assert [text for text in texts if re.search(r"\b(the|is|has|needs|but|not)\b", text)] == []
