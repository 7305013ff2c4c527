"""A message is translated by its code, whatever its English says."""

import copy
import json
import pickle
from typing import get_args

import pytest

from models.failures import Code, Failure
from tasks.project.settings import Settings
from tasks.words.language import ENGLISH, Words, texts_of
from tasks.words.messages import Message, joined, translated
from tasks.words.notices import Notice, sentence
from tests.synthetic import actuals, forecast_of, walk

GERMAN = Words("de")
SHORT = Message.of(Failure("short", n=10, has=4), model="ar2")


def test_each_code_of_a_failure_has_a_text():
    assert [code for code in get_args(Code) if not ENGLISH.has(f"message.{code}")] == []


def test_rewording_the_english_leaves_the_german(monkeypatch):
    def passed_over():
        toml = '[series.a]\nmethod = ["ar2", "rw"]'
        notices = forecast_of(actuals("a", [-5, *walk(1)]), toml)[1]
        return next(notice for notice in notices if notice.code == "passed_over")

    german = sentence(GERMAN, passed_over(), Settings())
    monkeypatch.setitem(texts_of("en"), "message.sign", "{model} dislikes a change of sign")
    assert "ar2 dislikes a change of sign" in passed_over().text
    assert sentence(GERMAN, passed_over(), Settings()) == german
    assert "Vorzeichen" in german


@pytest.mark.parametrize("travel", [copy.deepcopy, lambda m: pickle.loads(pickle.dumps(m))])
def test_a_message_keeps_its_code_on_the_way_to_another_process(travel):
    both = joined([SHORT, "", Message("no_sum")])
    assert both == "ar2 needs 10 actuals in a row and has 4; it is not a sum"
    assert translated(GERMAN, travel(both)) == translated(GERMAN, both) != both


def test_a_stored_notice_has_its_english_and_can_still_be_translated():
    notice = Notice("missing", "a", {"reason": joined([SHORT, "as a user wrote it"])})
    stored = json.loads(json.dumps(notice.to_json()))
    assert stored["values"] == {"reason": f"{SHORT}; as a user wrote it"}
    again = sentence(GERMAN, Notice.from_json(stored), Settings())
    assert again == sentence(GERMAN, notice, Settings())
    assert "needs" not in again


def test_a_code_that_this_version_lacks_leaves_the_stored_english():
    stored = Notice("missing", "a", {"reason": SHORT}).to_json()
    stored["messages"]["reason"]["code"] = "of_a_later_version"
    assert Notice.from_json(stored).values == {"reason": SHORT}
