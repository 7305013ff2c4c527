"""The words of headers and kinds, in English, German, French and Italian."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from tasks.ingest.parse.grid import Cell
from tasks.kinds import DECISION, GROWTH, JUDGEMENT

_GUARD = re.compile(r"'+[=+\-@\t\r]")


def _by_word(**meanings: str) -> dict[str, str]:
    return {word.strip(): key for key, words in meanings.items() for word in words.split(",")}


HEADERS = _by_word(
    series="""series, serie, reihe, zeitreihe, datenreihe, steuer, steuerart, steuerarten, steuern,
        tax, impot, impots, imposta, position, bezeichnung, libelle, designation, variable""",
    period="""period, periode, periodo, zeitraum, zeit, time, date, datum, stichtag, time period""",
    year="""year, years, jahr, jahre, annee, annees, anno, exercice, rechnungsjahr, geschaftsjahr,
        kalenderjahr, steuerjahr, fiscal year, ano, jaar""",
    quarter="quarter, quartal, trimestre, qtr, kwartaal, kvartal, fiscal quarter, calendar quarter",
    month="month, monat, mois, mese, mes, maand, fiscal month, calendar month",
    value="value, values, wert, werte, valeur, valeurs, valore, betrag, montant, amount, importo",
    kind="kind",
    unit="unit, units, einheit, masseinheit, unite, unita, wahrung, currency, monnaie, devise",
    published="""published, publiziert, veroffentlicht, publikationsdatum, publikation, publie,
        publication, date de publication, publication date, veroffentlichung, publie le,
        veroffentlichungsdatum, publiziert am, veroffentlicht am, published on, pubblicato,
        realtime start, vintage date, data di pubblicazione""",
    source="source, quelle, fonte, publisher, herausgeber",
    name="name, nom, nome, massnahme, mesure",
    lasting="lasting, dauerhaft, durable, permanent, duraturo, permanente",
    remark="""bemerkung, bemerkungen, kommentar, anmerkung, anmerkungen, comment, comments, note,
        notes, remarque, remarques, commentaire, nr, no, id, konto, kontonummer, code, vintage,
        place, fussnote, realtime end, unnamed 0""",
)
# These head a column of kinds only if the cells below are kinds: Art may also be the tax.
MAYBE_KIND = frozenset(("art", "typ", "type", "genre", "nature", "status", "statut", "tipo"))
KINDS = _by_word(
    actual="""actual, actuals, accounts, outturn, rechnung, rechnungen, staatsrechnung, ist,
        jahresrechnung, compte, comptes, effectif, realise, consuntivo, consuntivi,
        rechnungsabschluss, actual outcome, audited outcome""",
    draft="draft, entwurf, budgetentwurf, projet, projet de budget, progetto, bozza,"
    "proposed budget, recommended budget, draft budget, regierungsentwurf, haushaltsentwurf",
    estimate="estimate, schatzung, schaetzung, hochrechnung, estimation, extrapolation, stima",
    budget="budget, budgets, voranschlag, voranschlage, preventivo, preventivi,"
    "adopted budget, approved budget, enacted budget, budget estimate, budget estimates,"
    "original budget, amended budget",
    plan="""plan, finanzplan, finanzplane, planjahr, planjahre, finanzplanjahr, afp, iafp, kef, ifp,
        fipla, legislaturfinanzplan, finanz und aufgabenplan,
        aufgaben und finanzplan, integrierter aufgaben und finanzplan, plan financier,
        plan financier quadriennal, planification financiere, piano finanziario, financial plan""",
    forecast="forecast, prognose, prevision, previsions, previsione",
    measure="measure, massnahme, mesure, misura",
    judgement="judgement, judgment, einschatzung, einschaetzung, appreciation, valutazione",
    decision="decision, entscheid, entscheidung, decisione",
)
# A kind only in a column of kinds. Over a column, such a word means a change that was worked out.
GROWTH_WORDS = frozenset(("growth", "wachstum", "croissance", "crescita"))
# Only beside a year, as in "VA 2027".
SHORT_KINDS = _by_word(
    actual="r, re, rg, c, rech, act, ergebnis, outcome, execution",
    budget="b, bu, va, bud, budgeted, budgetiert, adopted, enacted, ansatz, lfi,"
    "haushaltsansatz, profile, amended",
    draft="proposed, recommended, plf",
    plan="fp, pf, pfq, lfp, fap, ifap, efp, planung, planwert, planification, piano, planned",
    estimate="hr, e, est, estimated, estimates, geschatzt, geschaetzt, estime, stimato",
    forecast="f, forecasts, proj, projected, projection, projections, prognostiziert",
)
# These say how far a figure can be trusted, and leave its kind as it is.
_REVISED = frozenset(("rev", "revised", "revidiert", "revise", "riveduto"))
_STATUS = _REVISED | frozenset(
    """p prov provisional provisionally provisorisch provisoire provvisorio preliminary prelim
    vorlaufig restated def definitiv definitif definitivo
    final audited unaudited""".split()  # noqa: SIM905
)
# Here a kind's word is part of another term.
NO_KIND = re.compile(
    r"\b(?:(?:on|off|extra|hors) budget|units? of measure|unite de mesure|unita di misura"
    r"|budget (?:deficit|surplus|balance|authority|stabili[sz]ation|reserve|support)"
    r"|pension plans?|(?:decision|judge?ment) (?:fees?|tax))\b"
)
_PER_HEAD = re.compile(
    r"\b(?:pro|je|per|par) (?:[0-9]+ )*(?:kopf|einwohner\w*|einw|ew|capita|capite|head|person"
    r"|resident|inhabitant|habitant|abitant[ei])s?\b(?! tax)"
)
_SO_FAR = re.compile(
    r"\b(?:f?ytd|year to date|cumulative|cumulated|accumulated|kumuliert\w*|kumulativ\w*"
    r"|aufgelaufen\w*|cumul(?:ee?s?|at[oi])?|seit jahresbeginn)\b"
)
_ANNUALISED = re.compile(
    r"\b(?:annual rates?(?! of)|saar|annuali[sz]\w+|annualizzat[oi]|jahresraten?"
    r"|(?:rolling|moving|trailing) (?:12|twelve|4|four|annual|sum|total)"
    r"|(?:months?|quarters?) (?:rolling|moving|trailing)|gleitende\w* (?:12|jahres\w+|summen?)"
    r"|(?:mois|trimestres) glissants|somm[ae] mobile)\b"
)
_YEAR_IS = re.compile(
    r"([0-9]{4})(?: (?:are|is|sind|ist|sont|sono|gemass|laut|selon|onwards?|figures?|data|an?))*"
    r" ([^\W\d]+)"
)
_TOTAL = re.compile(
    r"(?:sub|grand |jahres|zwischen|annual )?(?:totals?e?|summe|sum|somme)\b|(?:ins)?gesamt\b"
)
_COMPARISON = re.compile(
    r"\b(?:abw|abweichung|diff|differenz|differenza|difference|veranderung|veraenderung|verand"
    r"|anderung|zuwachs|wachstum|change|growth|variance|variation|variazione|var|ecart|evolution"
    r"|scarto|anteil|share|part|quota|delta|δ|vs|versus|durchschnitt|mittel|mittelwert|average"
    r"|moyenne|media|cagr)\b"
)
_FISCAL = re.compile(
    r"\b(?:s?fye?(?:[0-9]+)?|(?:fiscal|financial|fisc|fin) ?(?:years?|yr|quarters?|qtr|months?)"
    r"|fiscal period|(?:fiskal|finanz|geschafts|haushalts|rechnungs|wirtschafts)jahr"
    r"|exercice|esercizio|ejercicio|(?:annee|anno|ano) fiscale?)\b"
)
_CALENDAR = re.compile(
    r"\b(?:cy ?[0-9]+|cy year|calendar|kalenderjahr|annee civile|anno civile|anno solare)\b"
)
_TOPICS = frozenset(
    """indicator indikator indicateur indicatore taxhead taxes item abgabe abgabenart ertragsart
    einnahmeart imposte tributo description descriptor""".split()  # noqa: SIM905
)
_ACCOUNT = re.compile(
    r"(?:n[or]? (?:de )?)?(?:\w*konto|compte|conto|account) ?(?:n[or]|nummer|number|code)?"
)
_CODES = frozenset(("nr", "no", "id", "code", "nummer", "kennziffer", "codice"))
TOTALS = frozenset(
    ("total", "totale", "totals", "summe", "sum", "somme", "gesamt", "insgesamt", "subtotal")
)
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


def kind_in_full(text: str) -> str:
    """Of a cell in a column of kinds, where "Adopted" is clear and "B" is not."""
    if folded(text) in GROWTH_WORDS:
        return GROWTH
    return kind_word(text) or (SHORT_KINDS.get(folded(text), "") if len(text) > 5 else "")


def are_kinds(cells: Iterable[Cell]) -> bool:
    """Whether at least half of a column's different words are kinds, and not all of them actual."""
    plain = (without_status(cell) for cell in cells if isinstance(cell, str))
    kinds = [kind_in_full(word) for word in plain if word]
    return 2 * kinds.count("") <= len(kinds) and bool({*kinds} - {"", "actual"})


def kinds_in(text: str) -> set[str]:
    """The kinds that a title or a footnote mentions."""
    words = set(NO_KIND.sub("", folded(text)).split()) - {"ist", "execution", "recommended"}
    kinds = {KINDS[word] for word in words & KINDS.keys()}
    kinds |= {SHORT_KINDS[word] for word in words & SHORT_KINDS.keys() if len(word) > 7}
    return kinds - {JUDGEMENT, DECISION}  # everyday words, and kinds only beside a name


def years_given_a_kind(note: str) -> set[str]:
    """Those that a note calls no actuals: "Ab 2024: Finanzplan", "Data for 2024 are estimates"."""
    plain = folded(note)
    if header_word(plain.partition(" ")[0].removesuffix("s").removesuffix("n")) == "source":
        return set()
    return {year for year, word in _YEAR_IS.findall(plain) if kinds_in(word) - {"actual"}}


def mixes_short_kinds(cells: list[Cell]) -> bool:
    """Such as R and B. They may also be classes, so they only raise a doubt."""
    codes = SHORT_KINDS | {"a": "actual"}
    kinds = {codes.get(folded(str(cell))) for cell in cells}
    return None not in kinds and {"actual"} < kinds


def words_in(cell: Cell) -> set[str]:
    """The meanings of the words of a head such as INDIKATOR_JAHR."""
    words = folded(cell).split() if isinstance(cell, str) else []
    return {"year" if word == "fy" else HEADERS.get(word, "") for word in words} | {
        header_word(cell)
    }


def names_a_topic(cell: Cell) -> bool:
    """Whether a head such as "Tax type" or INDIKATOR_NAME may stand over the names of series."""
    words = folded(cell).split() if isinstance(cell, str) else []
    topic = any(HEADERS.get(word) == "series" or word in _TOPICS for word in words)
    return topic and not is_code(cell) and HEADERS.get(words[-1]) != "remark"


def is_code(cell: Cell) -> bool:
    """Whether a head such as BFS_NR stands over numbers that are no amounts."""
    return isinstance(cell, str) and folded(cell).rpartition(" ")[2] in _CODES


def heads_accounts(cell: Cell) -> bool:
    """Whether a head may stand over account numbers. Compte is also the kind actual."""
    return isinstance(cell, str) and bool(_ACCOUNT.fullmatch(folded(cell)))


def without_status(text: str) -> str:
    """Folded, and without a word such as "provisional"."""
    return " ".join(word for word in folded(text).split() if word not in _STATUS)


def is_revised(text: str) -> bool:
    return bool(_REVISED & {*folded(text).split()})


def flags_a_forecast(flags: str) -> bool:
    """Of the marks that statistical offices give a value: "F", "bf" or "Forecast value"."""
    return bool(re.match(r"(?:[a-z]{0,2}f[a-z]?|forecasts?)\b", folded(flags)))


def is_annualised(text: str) -> bool:
    return bool(_ANNUALISED.search(folded(text)))


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.match(folded(cell)))


def is_comparison(text: str) -> bool:
    """Whether this heads what is computed from other columns, such as "Abweichung 2024"."""
    return bool(re.search(r"%|∆|\+/-|±", text) or _COMPARISON.search(folded(text)))


def is_per_head(text: str) -> bool:
    return bool(_PER_HEAD.search(folded(text)))


def is_cumulative(text: str) -> bool:
    return bool(_SO_FAR.search(folded(text)))


def spaced(text: str) -> str:
    """The words of a name such as TaxPctGDP."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)


def year_sort(text: str) -> str:
    """Whether the text speaks of "fiscal" or of "calendar" years; empty for neither or both."""
    plain = folded(text)
    fiscal, calendar = bool(_FISCAL.search(plain)), bool(_CALENDAR.search(plain))
    return "" if fiscal == calendar else "fiscal" if fiscal else "calendar"


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return text[1:] if _GUARD.match(text) else text
