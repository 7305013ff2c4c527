"""The words of headers and kinds, in English, German, French and Italian."""

import re
import unicodedata
from functools import lru_cache

from tasks.ingest.parse.grid import Cell
from tasks.kinds import DECISION, JUDGEMENT

_GUARD = re.compile(r"'+[=+\-@\t\r]")


def _by_word(**meanings: str) -> dict[str, str]:
    return {word.strip(): key for key, words in meanings.items() for word in words.split(",")}


HEADERS = _by_word(
    series="""series, serie, reihe, zeitreihe, datenreihe, steuer, steuerart, steuerarten, steuern,
        tax, impot, impots, imposta, position, bezeichnung, libelle, designation, variable""",
    period="""period, periode, periodo, zeitraum, zeit, time, date, datum, stichtag, time period""",
    year="""year, years, jahr, jahre, annee, annees, anno, exercice, rechnungsjahr, geschaftsjahr,
        kalenderjahr, steuerjahr, fiscal year""",
    quarter="quarter, quartal, trimestre",
    month="month, monat, mois, mese",
    value="value, values, wert, werte, valeur, valeurs, valore, betrag, montant, amount, importo",
    kind="kind",
    unit="unit, units, einheit, masseinheit, unite, unita, wahrung, currency, monnaie, devise",
    published="""published, publiziert, veroffentlicht, publikationsdatum, publikation, publie,
        publication, date de publication, publication date, veroffentlichung, publie le,
        veroffentlichungsdatum, publiziert am, veroffentlicht am, published on, pubblicato""",
    source="source, quelle, fonte, publisher, herausgeber",
    name="name, nom, nome, massnahme, mesure",
    lasting="lasting, dauerhaft, durable, permanent",
    remark="""bemerkung, bemerkungen, kommentar, anmerkung, anmerkungen, comment, comments, note,
        notes, remarque, remarques, commentaire, nr, no, id, konto, kontonummer, code, vintage,
        place, fussnote""",
)
# These head a column of kinds only if the cells below are kinds: Art may also be the tax.
MAYBE_KIND = frozenset(("art", "typ", "type", "genre", "nature", "status", "statut", "tipo"))
KINDS = _by_word(
    actual="""actual, actuals, accounts, outturn, rechnung, rechnungen, staatsrechnung, ist,
        jahresrechnung, compte, comptes, effectif, realise, consuntivo""",
    draft="draft, entwurf, budgetentwurf, projet, projet de budget",
    estimate="estimate, schatzung, schaetzung, hochrechnung, estimation, extrapolation, stima",
    budget="budget, budgets, voranschlag, voranschlage, preventivo",
    plan="plan, finanzplan, finanzplane, planjahr, plan financier, financial plan",
    forecast="forecast, prognose, prevision, previsions, previsione",
    measure="measure, massnahme, mesure, misura",
    judgement="judgement, judgment, einschatzung, einschaetzung, appreciation, valutazione",
    decision="decision, entscheid, entscheidung, decisione",
)
# Only beside a year, as in "VA 2027".
SHORT_KINDS = _by_word(actual="r, re, rg, c", budget="b, bu, va", plan="fp, pf", estimate="hr")
TOTALS = frozenset(("total", "totals", "summe", "sum", "gesamt", "insgesamt", "somme", "totale"))
YES = frozenset(("true", "yes", "y", "1", "x", "ja", "wahr", "oui", "vrai", "si", "vero"))
NO = frozenset(("", "false", "no", "n", "0", "nein", "falsch", "non", "faux", "falso"))


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Lower case, without accents or punctuation."""
    plain = unicodedata.normalize("NFKD", text.casefold())
    return " ".join(
        re.findall(r"[^\W_]+", "".join(c for c in plain if not unicodedata.combining(c)))
    )


def header_word(cell: Cell) -> str:
    return HEADERS.get(folded(cell), "") if isinstance(cell, str) else ""


def kind_word(cell: Cell) -> str:
    return KINDS.get(folded(cell), "") if isinstance(cell, str) else ""


def kinds_in(text: str) -> set[str]:
    """The kinds that a title or a footnote mentions."""
    kinds = {KINDS[word] for word in folded(text).split() if word in KINDS and word != "ist"}
    return kinds - {JUDGEMENT, DECISION}  # everyday words, and kinds only beside a name


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return text[1:] if _GUARD.match(text) else text
