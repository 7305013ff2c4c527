"""The EFV's financial statistics: which account of which body is which series."""

import re

from tasks.errors import listed
from tasks.ingest.parse.numbers import Number
from tasks.ingest.parse.refusal import Refusal
from tasks.ingest.parse.words import folded
from tasks.ingest.readers.edition import Edition, YearCell, remapped
from tasks.kinds import ACTUAL

SOURCE = "EFV Finanzstatistik"
CONFEDERATION, MUNICIPAL = "bund", "gdn"
_FEDERAL = {"4000": "dbst_np", "401": "dbst_jp", "4020": "vst"}
_CANTONAL = {"400": "np", "401": "jp"}
CANTONS = {
    "ag": "aargau, argovie",
    "ai": "appenzell innerrhoden, appenzell i rh, appenzell rhodes interieures, appenzell rh int",
    "ar": "appenzell ausserrhoden, appenzell a rh, appenzell rhodes exterieures, appenzell rh ext",
    "be": "bern, berne",
    "bl": "basel landschaft, basel land, baselland, bale campagne",
    "bs": "basel stadt, bale ville",
    "fr": "freiburg, fribourg",
    "ge": "genf, geneve",
    "gl": "glarus, glaris",
    "gr": "graubunden, graubuenden, grisons",
    "ju": "jura",
    "lu": "luzern, lucerne",
    "ne": "neuenburg, neuchatel",
    "nw": "nidwalden, nidwald",
    "ow": "obwalden, obwald",
    "sg": "st gallen, sankt gallen, saint gall, st gall",
    "sh": "schaffhausen, schaffhouse",
    "so": "solothurn, soleure",
    "sz": "schwyz, schwytz",
    "tg": "thurgau, thurgovie",
    "ti": "tessin, ticino",
    "ur": "uri",
    "vd": "waadt, vaud",
    "vs": "wallis, valais",
    "zg": "zug, zoug",
    "zh": "zurich, zuerich",
}


def body_named(title: str) -> str | None:
    """`bund`, a canton's letters, or `gdn_be` for its municipalities together.

    "Kanton Bern und seine Gemeinden" is none of these.
    """
    name = folded(title)
    if match := re.fullmatch(r"(?:gemeinden|communes)(?: des| im| du)? [kc]antons? (.+)", name):
        canton = body_named(f"canton {match[1]}")
        return canton and f"{MUNICIPAL}_{canton}"
    if name in ("bund", "confederation"):
        return CONFEDERATION
    if not (match := re.fullmatch(r"(?:kanton|canton)(?: de| du| des| d)? (.+)", name)):
        return None
    return next(
        (key for key, names in CANTONS.items() if match[1] in [key, *names.split(", ")]), None
    )


def accounts_of(body: str, mapped: dict[str, str]) -> dict[str, str]:
    """Each account's series. A key of `[map.efv]` is `4040`, `be:4021` or `canton:4021`.

    For municipalities it is `gdn_be:4021` or `gdn:4021`.
    """
    federal = body == CONFEDERATION
    usual = _FEDERAL if federal else {code: f"{s}_{body}" for code, s in _CANTONAL.items()}
    general, specific = {}, {}
    for key, series in mapped.items():
        owner, _, code = key.lower().rpartition(":")
        if (owner or CONFEDERATION) == body:
            specific[code] = series
        elif owner == (MUNICIPAL if body.startswith(MUNICIPAL) else "canton") and not federal:
            general[code] = series and f"{series}_{body}"
    return remapped(remapped(usual, general), specific)


def add_accounts(edition: Edition, values: list[tuple[YearCell, Number]], wanted: set[str]) -> None:
    """The statistics may run on into estimates, which are not accounts."""
    if not values:
        raise Refusal(
            "none of the accounts that fiskal looks for has a value. Use the EFV's file of "
            "receipts, or name other accounts under [map.efv]."
        )
    open_years = sorted({cell.year for cell, _ in values if cell.year >= edition.published.year})
    if open_years:
        edition.note(f"Left out {listed(open_years)}: not yet ended on {edition.published}.")
    if absent := sorted(wanted - {cell.series for cell, _ in values}):
        edition.note(f"The file has no values for {listed(absent)}.")
    for cell, number in values:
        if cell.year not in open_years:
            edition.add(cell, number, ACTUAL)
