"""Units as people write them: "Mio. CHF", "in 1000 Fr.", "en milliers de francs", "TCHF"."""

import re
from functools import lru_cache

from tasks.ingest.parse.currencies import LOCAL, MARKED_DOLLAR, SIGNS, currency_of, dollar_marked
from tasks.ingest.parse.words import folded, spaced
from tasks.units import CURRENCIES, INDEX, PERCENT, is_unit

_SCALES = {
    word: scale
    for scale, words in {
        "k": """k t 1000 000 000s 1000s x1000 tsd ths tausend tausenden thousand thousands
            mille millier milliers mila migliaia miles milhares duizend tusen tusind tusinde
            tusental tausende tausendern tuhatta tys tis тыс ezer mii bin ribu""",
        "m": """m mm mn mln mio mios mil mill million millions millionen milione milioni 1000000
            millones milhoes miljoen miljoner millioner miljoonaa milioane millio
            milyon juta млн""",
        "bn": """b bn bln mrd mrds mia md mds mld milliarde milliarden milliard milliards miliardo
            miliardi billion billions miljard miljarder milliarder bilhoes miliar milyar млрд""",
    }.items()
    for word in words.split()
}
_ALSO_WORDS = ("miles", "mil", "mila", "tis", "bin", "mii")  # scales only beside a currency
_PHRASES = {
    re.compile(rf"\b(?:{phrase})\b"): word
    for phrase, word in {
        "u ?s dollar[si]?": "usd",
        "canadian dollars?": "cad",
        "australian dollars?": "aud",
        "(?:nz|new zealand) dollars?": "nzd",
        "(?:hk|hong kong) dollars?": "hkd",
        "singapore dollars?": "sgd",
        "nt dollars?": "twd",
        "pounds? sterling": "gbp",
        "swiss francs?": "chf",
        "000s? omitted": "thousands",
        "miles de millones": "bn",
        "(?:national|local) currency(?: units)?|landeswahrung": "lcu",
    }.items()
}
_FILLERS = frozenset(
    ("in", "en", "de", "d", "of", "di", "von", "schweizer", "swiss", "suisses", "svizzeri")
)
_OTHER = dict.fromkeys(
    ("percent", "prozent", "per cent", "pour cent", "pourcent", "pct", "per cento", "v h"), PERCENT
)
# A tax multiplier of 1.05 is a pure number, like an index.
_OTHER |= dict.fromkeys(
    ("index", "indice", "indexpunkte", "multiple", "factor", "faktor", "facteur", "fattore"), INDEX
)
_SIGNS = str.maketrans({"%": " percent "} | {sign: f" {word} " for sign, word in SIGNS.items()})
_BREAKS = re.compile(r"[()\[\]:;/|\n]|,(?!000)| [-–—] |\b(?=(?:in|en) )", re.I)
_PRICES = re.compile(r"\b(?:current|nominal|constant(?: [0-9]{4})?)\b", re.I)
_SHARE = re.compile(
    r"(?<![0-9] )\b(?:per ?cent(?:ages?|o|uale)?|pro[zc]ent(?:en)?|pour ?cent(?:age)?"
    r"|porcentaje) (?:of|av|van|des|der|vom|am|du|de|del|della|sul|change|growth|gdp|bip|pib|pil"
    r"|composition|distribution|shares?)\b"
    r"|\b(?:share of|ratio to|proportion of|relative to|anteil am|verhaltnis zum|part du"
    r"|rapporto al) (?:gdp|bip|pi[bl])\b|\bin v h\b"
    r"|\b(?:(?:tax|revenue|debt) to|share) gdp\b|\bgdp (?:ratio|share)\b|\bpercentage points$"
    r"|\b(?:annual|in|en) (?:percent(?:ages?|uale)?|pourcentage)$|^percentages?$"
)
_PER_CENT_CODE = re.compile(r"P[CT](?:H?_[A-Z0-9_]+)?")
_IN_NAMES = re.compile(  # np_bn may be a code, while revenue_bn is none
    r".+ (thousands|millions|billions)|.*(?:revenue|receipt|tax|vat|gdp|amount|value|total|ertrag"
    r"|steuer|einnahme|recette|collection).* (mn|bn)"
)
_GOODS = re.compile(
    r"(?:(?:in|en|of|de|[0-9]+|thousands?|millions?|mio|tsd) )*(?:kg|kilo(?:gram)?s?|tonne[ns]?"
    r"|tons|(?:hecto|hekto)?lit(?:re|er)s?|gallons|barrels|[kmgt]wh|sticks|packs|stuck|number"
    r"|anzahl|nombre)"
)
_PEOPLE = ("persons", "people", "personen", "personnes", "persone")
_SCALE_LAST = re.compile(r"([$£€]|\b\w+\.?)(?: amounts| figures)?,? (?:in|en) (\w+)", re.I)
_SCALE_HINT = re.compile(
    r"\b(?:in|en) (?:1 ?)?000\b|(?<![0-9] )\b(?:mio|mrd|mln|mld|bn|tsd|tausend(?:e|en|ern)?"
    r"|millions?|millionen|milliers|milliarden|milliards|milioni|miliardi|migliaia|thousands?"
    r"|billions?|billionen|trillions?|lakhs?|lacs|crores?|(?<!year )000s?|[tkm](?:chf|eur|usd|gbp)"
    r"|tfr|mkr|tkr)\b(?! oaks)"
    r"|\b(?:mnkr|mdkr|miles de|millones|milhares|milhoes|duizend|milj|miljoen|miljoner"
    r"|miljard(?:er)?|tys|тыс|млн|млрд|трлн)\b|[億亿兆]|[千万][円元]|[만억조천] ?원"
    r"|\b(?:bio|bill|tn|trn|mil|cr) (?:de )?(?:eur|usd|chf|fr|dollar|reais)"
    r"|\b(?:dollar|gbp|eur|reais|rs|rupees|yen) (?:in )?(?:tn|trn|mil|cr)\b"
    r"|(?:^|\bin |\bunit )100? (?:million|billion|mio)|\b100? million (?:yen|yuan|won)"
    r"|\bx ?1 ?000\b|\b(?:in|en) (?:hundreds|hundert|rappen|cents|pence|centimes|promille)\b"
    r"|\b(?:in|en) 100?(?: ?000)? (?:fr|chf|eur|usd|gbp|dollar)|\b(?:per mille|basis points)\b"
    r"|^(?:amount|value|betrag|wert|montant|valeur|importo|valore) (?:in |en )?k$"
)
_FOREIGN = re.compile(
    rf"(?:\b(?:in|en) |[(\[])(?:‰|[¥₹₦₩₽₺₱]|(?:{'|'.join(w for w in LOCAL if len(w) > 3)}|yen|dm)"
    r"(?=[)\],]|$))",
    re.I,
)
_STATED = re.compile(  # but not a unit of the administration
    r"(?:^|[(\[,;] ?)(?:units?|einheit|unité|unità) ?:"
    r"(?!.*(?:amt|verwaltung|direktion|office|department|treasury|service|division|ufficio))",
    re.I,
)


def _plain(text: str) -> str:
    return folded(text.translate(_SIGNS))


@lru_cache(maxsize=4096)
def parse_unit(text: str, currency: str) -> str:
    """The unit, or "" unless the whole text is one. A bare scale is of the given currency."""
    if is_unit(text):
        return text
    if len(text) > 60:
        return ""
    text = MARKED_DOLLAR.sub(lambda match: _as_code(match, currency), text)
    plain = re.sub(r"(?<=[0-9]) (?=000)", "", _plain(text)).replace("000 s", "000s")
    for phrase, word in _PHRASES.items():
        plain = phrase.sub(word, plain)
    words = [word for word in plain.split() if word not in _FILLERS]
    if other := _OTHER.get(" ".join(words)):
        return other
    if len(words) == 1 and not currency_of(word := words[0], currency):
        if word in _SCALES:
            clear = len(word) > 2 and (not word.isdigit() or plain != word or "'0" in text)
            return _SCALES[word] + currency if clear and word not in _ALSO_WORDS else ""
        words = _parted(word, currency)
    abroad = any(len(word) > 2 and word.isalpha() and word in _SCALES for word in words)
    money = [word for word in words if currency_of(word, currency, abroad)]
    scales = [word for word in words if word not in money]
    if len(money) != 1 or len(scales) > 1 or (scales and scales[0] not in _SCALES):
        return ""
    code = currency_of(money[0], currency, abroad)
    if scales == ["mil"] and code not in ("USD", "GBP", "CHF", "CZK", "RON"):
        return ""  # a thousand in Spanish and Portuguese
    if len(words[0]) == 1 and not scales:
        return ""  # (R) is revised
    if words == ["fr"] and not re.search(r"Fr|(?i:fr)\.", text):
        return ""  # FR and jp_fr are Fribourg
    # ALL, TOP and TRY are currencies, but all, top and try are words.
    if (
        money[0].upper() in CURRENCIES - {"CHF", "EUR", "USD", "GBP"}
        and money[0] in text.casefold()
        and money[0].upper() not in text
    ):
        return ""
    return (_SCALES[scales[0]] if scales else "") + code


def _as_code(match: re.Match[str], currency: str) -> str:
    mark = match[1] or match[2]
    code = "" if mark.lower() in _SCALES else dollar_marked(mark, currency)  # M$ is a million
    return f" {code} " if code else match[0]


def _parted(word: str, currency: str) -> list[str]:
    """TCHF, mkr, EURm and Rbn are two words each."""
    for cut in range(1, len(word)):
        one, other = word[:cut], word[cut:]
        if one in _SCALES and len(other) > 1 and currency_of(other, currency):
            return [one, other]
        if other in ("m", "mn", "bn", "000") and one != "fr" and currency_of(one, currency):
            return [one, other]
    return [word]


def split_unit(label: str, currency: str) -> tuple[str, str]:
    """A label without the unit at its end, and that unit: "Gewinnsteuer (Mio. Fr.)"."""
    if len(label) > 300:
        return label, ""
    for start in re.finditer(r"(?<![^\s(\[,_])[^\s)\]]|[(\[]", label):
        head, tail = label[: start.start()], label[start.start() :]
        if re.search(r"[0-9][\s'’.,]*$", head) and not re.search(r"[0-9]{4}[ ,]*$", head):
            continue  # an amount or a rate, as in "Abzug 5 %"
        if _PRICES.search(head[-14:]):
            break  # "(current US$)" tells series apart
        unit = parse_unit(tail, currency)
        if unit and _is_remainder(head, tail, unit):
            break
        if unit and (unit != INDEX or not head or not tail[0].isalpha()):  # wage_index is a name
            return head.rstrip(" \n,:_-–(["), unit
    return label, ""


def _is_remainder(head: str, tail: str, unit: str) -> bool:
    """The currency in "3 Mio. Fr." or "Bio. Euro" is not the unit."""
    if MARKED_DOLLAR.search("".join(head.split()[-1:])) and tail[0] not in "([":
        return True  # nor is the scale in "EC$ million"
    before = "".join(folded(head).split()[-1:])
    is_scale = len(before) > 2 and before.isalpha() and before in _SCALES
    if unit not in CURRENCIES or tail[0] in "([":
        return False
    if head and folded(tail) in LOCAL:
        return True  # East Rand, np_kr
    return is_scale or (before.isalpha() and hints_at_scale(f"{before} {tail}"))


def unit_within(label: str, currency: str) -> str:
    """A unit that belongs to the name, as in "Tax revenue (% of GDP)" or "(current US$)"."""
    if len(label) > 300:
        return ""
    if is_share(label) or re.search(r"(?<![0-9])(?<![0-9] )%", label):
        return PERCENT
    parts = [_PRICES.sub("", part).strip() for part in re.findall(r"[(\[]([^()\[\]]+)", label)]
    if any(_GOODS.fullmatch(folded(part)) for part in parts):
        return INDEX
    if " " not in label and (match := _IN_NAMES.fullmatch(folded(spaced(label)))):
        parts.append(f"{match[1] or match[2]} {currency}")  # RevenueMillions, vat_bn
    return next(filter(None, (parse_unit(part, currency) for part in parts)), "")


def unit_of_code(text: str, currency: str) -> str:
    """Of a cell in a column of units, which may hold SDMX's codes: PC_GDP, "CP_MEUR: label"."""
    code, _, label = text.partition(":")
    if _PER_CENT_CODE.fullmatch(code) or is_share(text) or text.startswith("%"):
        return PERCENT
    if _GOODS.fullmatch(folded(text)) or folded(text) in _PEOPLE:
        return INDEX
    forms = (text, code.removeprefix("CP_"), label.strip())
    return next(filter(None, (parse_unit(form, currency) for form in forms)), "")


def is_share(text: str) -> bool:
    """Whether the text speaks of per cents of something, other than of a number of them."""
    plain = re.sub(
        r"^(?:table|tabelle|tableau|tabella|figure)(?: [0-9]+)+ ", "", _plain(text[:1000])
    )
    return bool(_SHARE.search(plain))


def units_in(text: str, currency: str) -> set[str]:
    """The units that a title or a footnote states. An amount such as "3 Mio. Fr." is none."""

    def turned(match: re.Match[str]) -> str:  # "Dollars in thousands"
        unit = parse_unit(f"{match[2]} {match[1]}", currency)
        return f"({unit})" if unit and folded(match[2]) in _SCALES else match[0]

    units = set()
    for phrase in _BREAKS.split(_SCALE_LAST.sub(turned, _PRICES.sub("", text[:1000]))):
        words = phrase.split()
        unit = split_unit(phrase.strip(), currency)[1]
        if not unit and len(words) > 1:
            starts = (" ".join(words[:count]) for count in range(min(len(words), 6), 1, -1))
            unit = next(filter(None, (parse_unit(start, currency) for start in starts)), "")
            # "Millions of dollars by source" is a unit, and "1000 Fr. Abzug" an amount.
            if words[0].casefold() not in ("in", "en") and re.search("[1-9]", " ".join(words[:2])):
                unit = ""
        units.add(unit)
    return units - {""}


def power_of_ten(text: str) -> int | None:
    """Of a cell in a column of multipliers: 6, "millions" or "6: Millions"."""
    word = folded(text).partition(" ")[0]
    if word in ("", "unit", "units", "ones"):
        return 0
    if word.isdecimal() and len(word) < 3:
        return int(word)
    return {"k": 3, "m": 6, "bn": 9}.get(_SCALES.get(word, ""))


def hints_at_scale(text: str) -> bool:
    """Whether the text speaks of thousands or millions, other than in an amount."""
    plain = _plain(re.sub(r"(?:^|, )000(?=, |$)|_bn$", ",", text))  # such a part is a code
    return bool(_SCALE_HINT.search(re.sub(r"\b[0-9]{4}\b(?<!1000)", "year", plain)))


def names_unknown_unit(text: str, currency: str) -> bool:
    """Such as "in yen" in a project of francs, or any "Unit: ..." that is not understood."""
    stated = _STATED.search(text) or _FOREIGN.search(text)
    return bool(stated) and not (units_in(text, currency) or is_share(text))


def likely_unit(text: str, currency: str) -> str:
    """To suggest where a text only hints at its scale. Empty if any guess could mislead."""
    scales = (_SCALES.get(word) for word in folded(text).split() if len(word) > 1)
    is_odd = re.search(r"\b(?:lakh|lacs|cr|trill|tr?n\b|bio|mil\b|milj\b|100?\b)", folded(text))
    scale = "" if is_odd else next(filter(None, scales), "")
    return scale + currency if scale else ""
