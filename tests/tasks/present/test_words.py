import re
from itertools import product

import numpy as np
import pytest

from models.guard import run_model
from models.interface import Sample
from models.registry import MODELS
from models.statistics.inference import Outcome
from tasks.evaluate.significance import verdict
from tasks.explanation.lines import NOWCAST_NOTES
from tasks.present.views.table import decimals_for
from tasks.release.diff import CAUSES
from tasks.words.language import Words, texts_of
from tasks.words.messages import Message, translated
from tasks.words.notices import sentence

OTHERS = ("de", "fr", "it")
ENGLISH = re.compile(r"\b(the|and|is|has|of|its|needs|but|from|not)\b")


def test_every_cause_has_its_words():
    texts = texts_of("en")
    keys = [*(f"cause.{c}" for c in CAUSES), *(f"text.nowcast_{n}" for n in NOWCAST_NOTES)]
    assert {key.replace(" ", "_") for key in keys} <= texts.keys()


def test_the_reasons_that_the_models_really_give_are_translated():
    histories = [np.ones(4), np.arange(-5.0, 7), np.arange(12.0, 0, -1), 2**1.6 ** np.arange(12)]
    reasons = set()
    for name, model in MODELS.items():
        for y in histories:
            fit = run_model(model, Sample.of(y, 3), model.options())
            reasons |= {Message.of(f, model=name) for f in (fit.failure[0], fit.warning[0]) if f}
    assert len(reasons) > 20
    assert [text for text in reasons if translated(Words("de"), text) == text] == []


@pytest.mark.parametrize("kind", ["bias", "trend", "rationality", "dm"])
def test_every_verdict_is_translated(kind):
    for n, size, p in product((9, 40), (-2.5, 2.5), (0.01, 0.5, np.nan)):
        text = verdict(kind, Outcome(n, size, 0.5), p, "rw")
        assert set(text.split()) & set(translated(Words("it"), text).split()) <= {
            *(str(n), "rw", "rw,", "2.5", "2.50", "2.5%", "2.5%,", "in", "a")
        }


@pytest.mark.slow
@pytest.mark.parametrize("language", OTHERS)
def test_real_notices_and_warnings_are_translated(monitoring, filled, language):
    words = Words(language)
    for contents in (monitoring, filled):
        notices = [notice for notice in contents.notices if notice.code != "note"]
        texts = [sentence(words, notice, contents.settings) for notice in notices]
        texts += [translated(words, text) for text in contents.warnings["text"]]
        assert len(texts) > 5
        assert [text for text in texts if ENGLISH.search(text)] == []


def test_numbers_are_swiss():
    words = Words("de")
    assert words.number(-1234567.26, 1) == "-1'234'567.3"
    assert words.number(-0.01, 1, signed=True) == words.number(0.01, 1, signed=True) == "0.0"
    assert words.percent(2.5, signed=True) == "+2.5\N{NO-BREAK SPACE}%"
    assert words.number(float("nan")) == words.percent(float("inf")) == "–"
    assert [words.unit(unit) for unit in ("CHF", "bnUSD", "%")] == ["CHF", "Mrd. USD", "%"]


@pytest.mark.parametrize(
    ("size", "decimals"), [(3e9, 0), (34324.9, 1), (4.2, 2), (0.0042, 5), (0, 1)]
)
def test_small_amounts_keep_their_digits(size, decimals):
    assert decimals_for([float("nan"), -size]) == decimals
