"""The words and signs for currencies. The project's decides which dollar or crown is meant."""

import re

from tasks.units import CURRENCIES

_DOLLARS = frozenset(code for code in CURRENCIES if code.endswith("D")) - {
    *("AED", "AMD", "BHD", "DZD", "GMD", "IQD", "JOD", "KWD", "MAD", "MKD", "RSD", "TND", "VND")
} | {"ARS", "BRL", "CLP", "COP", "MXN"}


def _by_word(meanings: dict[str, str]) -> dict[str, list[str]]:
    return {word: codes.split() for codes, words in meanings.items() for word in words.split()}


_COMMON = _by_word(
    {
        "CHF": "fr frs sfr franken franc francs franchi",
        "GBP": "pound pounds sterling pfund sterline",
        "EUR": "euro euros euroa",
        " ".join(["USD", *_DOLLARS]): "dollar dollars dollari dolares",
    }
) | {code.lower(): [code] for code in CURRENCIES}
# Abroad, many of these are ordinary words or codes.
LOCAL = _by_word(
    {
        "SEK NOK DKK ISK": "kr kronor kroner",
        "INR PKR LKR NPR MUR": "rs rupee rupees",
        "JPY CNY": "yen 円",
        "CNY": "yuan rmb",
        "MXN ARS CLP COP DOP PHP UYU": "pesos",
        "KES TZS UGX": "ksh kshs shs shillings",
        "RON MDL": "lei",
        "ZAR": "r rand",
        "BRL": "reais",
        "PLN": "zł złotych",
        "CZK": "kc",
        "HUF": "ft forint",
        "TRY": "tl",
        "RUB": "руб рублеи roubles rubles",
        "UAH": "грн",
        "IDR": "rp rupiah",
        "MYR": "rm ringgit",
        "NGN": "n naira",
        "KRW": "won",
        "THB": "baht",
        "DEM": "dm",
    }
)
SIGNS = {"€": "eur", "£": "gbp", "$": "dollar", "¥": "yen", "₹": "rupees", "₦": "naira"}
SIGNS |= {"₩": "won", "₽": "roubles", "₺": "tl", "₱": "pesos"}
MARKED_DOLLAR = re.compile(r"(?<![A-Za-z.])([A-Z]{1,3})\$|\$([A-Z]{1,3})(?![A-Za-z])")
_MARKS = _by_word(
    {"USD": "US", "CAD": "C CA CAN", "AUD": "A AU", "NZD": "NZ", "HKD": "HK"}
    | {"SGD": "S", "TWD": "NT", "MXN": "MX", "BRL": "R"}
)


def dollar_marked(mark: str, home: str) -> str:
    """The code for the letters beside a dollar sign, as in C$ or $A, or ""."""
    if mark in _MARKS or mark in CURRENCIES:
        return _MARKS.get(mark, [mark])[0]
    return home if home in _DOLLARS and home.startswith(mark) else ""


def currency_of(word: str, home: str, abroad: bool = False) -> str:
    """The code for a folded word, or "". `abroad`: other countries' local words count too."""
    if word in ("lcu", "nac", "xdc"):
        return home
    codes = _COMMON.get(word) or LOCAL.get(word, [])
    return home if home in codes else codes[0] if codes and (abroad or word in _COMMON) else ""
