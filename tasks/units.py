"""Units: `CHF`, `kCHF`, `mCHF`, `bnCHF`, likewise for other currencies; `%`; `index`."""

import re

PERCENT, INDEX = "%", "index"
SCALES = {"": 1.0, "k": 1e3, "m": 1e6, "bn": 1e9}
# ISO 4217, with the currencies that the euro replaced.
CURRENCIES = frozenset(
    """AED AFN ALL AMD ANG AOA ARS ATS AUD AWG AZN BAM BBD BDT BEF BGN BHD BIF BMD BND BOB BRL BSD
    BTN BWP BYN BZD CAD CDF CHF CLP CNY COP CRC CUP CVE CYP CZK DEM DJF DKK DOP DZD EEK EGP ERN ESP
    ETB EUR FIM FJD FKP FRF GBP GEL GHS GIP GMD GNF GRD GTQ GYD HKD HNL HRK HTG HUF IDR IEP ILS INR
    IQD IRR ISK ITL JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LTL LUF LVL
    LYD MAD MDL MGA MKD MMK MNT MOP MRU MTL MUR MVR MWK MXN MYR MZN NAD NGN NIO NLG NOK NPR NZD OMR
    PAB PEN PGK PHP PKR PLN PTE PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SIT SKK SLE SOS
    SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST
    XAF XCD XCG XOF XPF YER ZAR ZMW ZWG""".split()  # noqa: SIM905
)
_AMOUNT = re.compile(r"(k|m|bn)?([A-Z]{3})")


def split_amount(unit: str) -> tuple[float, str] | None:
    """The scale and the currency, or None if the unit is not money."""
    found = _AMOUNT.fullmatch(unit)
    return (SCALES[found[1] or ""], found[2]) if found and found[2] in CURRENCIES else None


def is_unit(unit: str) -> bool:
    return unit in (PERCENT, INDEX) or split_amount(unit) is not None


def conversion(old: str, new: str) -> float:
    """The factor from one unit to another; NaN if there is none."""
    before, after = split_amount(old), split_amount(new)
    if before and after and before[1] == after[1]:
        return before[0] / after[0]
    return 1.0 if old == new else float("nan")
