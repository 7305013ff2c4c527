"""The real taxes on which accuracy is measured, as figures tables. They do not ship with fiskal."""

from dataclasses import dataclass, field, replace

import pandas as pd

from benchmarks.bench import SHARED, mape
from tasks.periods import months_ahead

CANTONS = ("ag", "be", "bs", "ge", "sg", "vd", "vs")
CANTONAL_TAXES = {
    4000: "income",
    4001: "wealth",
    4022: "gains",
    4023: "transfer",
    4024: "inheritance",
    4030: "vehicles",
}
CITY_TAXES = {
    "Wage & Earnings": "wage",
    "Sales": "sales",
    "BIRT": "business",
    "RTT": "transfer",
    "NPT": "profits",
    "Parking": "parking",
    "Amusement": "amusement",
}
COPIED = "2025-04-30"  # for actuals that carry no date


@dataclass(frozen=True)
class Panel:
    name: str
    actuals: pd.DataFrame
    years: range  # those whose forecasts are scored
    first_month: int = 1
    gdp: pd.DataFrame | None = None
    bases: dict = field(default_factory=dict)  # by tax
    official: pd.DataFrame | None = None

    @property
    def season(self):
        period = self.actuals["period"].iloc[0]
        return 4 if "Q" in period else 12 if "-" in period else 1

    def history(self):
        """Series x periods. A period is numbered as fiscal year * season + its place in it."""
        period, season = self.actuals["period"], self.season
        number = period.str[:4].astype(int) * season
        if season > 1:
            number += period.str[5:].astype(int) - 1
            number += months_ahead(self.first_month) * season // 12
        return self.actuals.assign(number=number).pivot(
            index="series", columns="number", values="value"
        )

    def totals(self):
        """Series x complete fiscal years."""
        history = self.history().T
        return history.groupby(history.index // self.season).sum(min_count=self.season).T

    def official_by_year(self):
        official = self.official.assign(period=self.official["period"].str[:4])
        keys = ["series", "kind", "period", "published"]
        return official.groupby(keys, as_index=False)["value"].sum()

    def in_calendar_years(self):
        """With periods and dates moved, so that the same cut-off means the same months known."""
        months, actuals, official = months_ahead(self.first_month), self.actuals, self.official
        if not months:
            return self
        periods = pd.PeriodIndex(actuals["period"], freq="M" if self.season == 12 else "Q")
        actuals = actuals.assign(period=(periods + months * self.season // 12).astype(str))
        if official is not None:
            days = pd.to_datetime(official["published"]) + pd.DateOffset(months=months)
            official = official.assign(published=days.dt.strftime("%Y-%m-%d"))
        return replace(self, actuals=actuals, official=official, first_month=1)

    def toml(self, with_gdp=False):
        tables = [f'[series.{tax}]\nbase = "{base}"\n' for tax, base in self.bases.items()]
        head = f"[project]\nrules = 3\nfiscal_year_start = {self.first_month}\n"
        return head + ("".join(tables) if with_gdp else '[series."*"]\n')


def _read(*patterns):
    files = [file for pattern in patterns for file in sorted(SHARED.glob(pattern))]
    return pd.concat([pd.read_csv(file, dtype={"period": str}) for file in files])


def _table(rows):
    table = pd.DataFrame(rows, columns=["series", "period", "value"])
    table["value"] = pd.to_numeric(table["value"], errors="coerce")
    return table.dropna().assign(kind="actual", published=COPIED)


def _split(table):
    """The newest actuals of the taxes, and their official figures."""
    taxes = table[~table["series"].str.match("gdp|wages")].drop(columns="unit", errors="ignore")
    actuals = taxes[taxes["kind"] == "actual"].sort_values("published", kind="stable")
    return actuals.drop_duplicates(["series", "period"], keep="last"), taxes.query("kind!='actual'")


def _with_gdp(name, actuals, years, country=None):
    bases = {tax: f"gdp_{country or tax[-3:]}" for tax in actuals["series"].unique()}
    gdp = _read("oecd/gdp.csv", "census/gdp.csv")
    return Panel(name, actuals, years, 1, gdp[gdp["series"].isin(bases.values())], bases)


def _starter():
    table = _read("starter/*.csv")
    actuals, official = _split(table)
    bases = dict.fromkeys(actuals["series"], "gdp")
    gdp = table.query("series == 'gdp'")
    return Panel("starter", actuals, range(2003, 2026), 1, gdp, bases, official)


def _receipts(book):
    """Accounts x years, in millions, of those that never were zero."""
    file = SHARED / "publishers" / "efv" / f"{book}.xlsx"
    sheet = pd.read_excel(file, "einnahmen", header=6, index_col=0, engine="openpyxl")
    amounts = sheet[sheet.index.notna()].iloc[:, 1:].apply(pd.to_numeric, errors="coerce") / 1e3
    return amounts[(amounts > 0).all(axis=1)]


def _cantons():
    for canton in CANTONS:
        amounts = _receipts(f"ktn_{canton}")
        for account in amounts.index.intersection(CANTONAL_TAXES):
            tax = f"{CANTONAL_TAXES[account]}_{canton}"
            yield from ((tax, str(year), value) for year, value in amounts.loc[account].items())


def _other_swiss():
    """The taxes that no other panel has, if they always brought a million."""
    books = {"bund": (4000, 4010, 4020), "gdn_zh-2018": ()}
    books |= {f"ktn_{canton}": (*CANTONAL_TAXES, 4010, 4011) for canton in CANTONS}
    for book, elsewhere in books.items():
        for account, amounts in _receipts(book).iterrows():
            if 4000 <= account < 4100 and account not in elsewhere and amounts.min() >= 1:
                name = f"{book[:6]}_{account:.0f}"
                yield from ((name, str(year), value) for year, value in amounts.items())


def _philadelphia():
    file = SHARED / "publishers" / "others" / "phl_quarterly.xlsx"
    sheets = pd.read_excel(file, list(CITY_TAXES), header=4, nrows=4, engine="openpyxl")
    for name, sheet in sheets.items():
        for year in range(1996, 2022):  # later years are partly projections
            for quarter, amount in enumerate(sheet[year]):
                period = pd.Period(f"{year - 1}Q3") + quarter
                yield CITY_TAXES[name], str(period), amount / 1e6


def _tobacco():
    file = SHARED / "publishers" / "others" / "hmrc_tobacco.xlsx"
    sheet = pd.read_excel(file, "Table_1_receipts", header=None, engine="openpyxl")
    months = pd.period_range("1991-02", "2021-07", freq="M").astype(str)
    for column, tax in enumerate(("cigarettes", "cigars", "hand_rolling"), start=1):
        yield from zip([tax] * len(months), months, sheet.iloc[67:-1, column], strict=True)


def _in_years(panel):
    totals = panel.totals().stack().dropna()
    return _table((tax, str(year), value) for (tax, year), value in totals.items())


def within_year():
    ie, za = _split(_read("ie/monthly.csv")), _split(_read("za/annual.csv"))
    months = _split(_read("za/monthly.csv"))[0]
    return [
        Panel("ie", ie[0], range(2004, 2021), official=ie[1]),
        Panel("za", months, range(2010, 2024), 4, official=za[1]),
        Panel("states", _split(_read("us/states-quarterly.csv"))[0], range(2002, 2020)),
        Panel("philadelphia", _table(_philadelphia()), range(2004, 2021), 7),
        Panel("tobacco", _table(_tobacco()), range(2003, 2020), 4),
    ]


def annual():
    ie, _, states, philadelphia, _ = within_year()
    za, us = _split(_read("za/annual.csv")), _split(_read("us/actuals.csv", "us/projections.csv"))
    return [
        _with_gdp("oecd", _read("oecd/taxes.csv"), range(2006, 2021)),
        _starter(),
        _with_gdp("ie", _in_years(ie), range(2003, 2022)),
        Panel("za", za[0], range(2003, 2025), 4, official=za[1]),
        replace(_with_gdp("us", us[0], range(2000, 2026), "usa"), official=us[1]),
        _with_gdp("cantons", _table(_cantons()), range(2003, 2022), "che"),
        _with_gdp("philadelphia", _in_years(philadelphia), range(2006, 2022), "usa"),
        _with_gdp("other-swiss", _table(_other_swiss()), range(2003, 2022), "che"),
        _with_gdp("states", _in_years(states), range(2003, 2021), "usa"),
        *_census(),
    ]


def _census():
    """Every other state by the alphabet was kept back while the weight of a base was designed."""
    taxes = _split(_read("census/taxes.csv"))[0]
    state = taxes["series"].str[-2:]
    first_half = state.isin(sorted(state.unique())[::2])
    for name, half in (("census-a", first_half), ("census-b", ~first_half)):
        yield _with_gdp(name, taxes[half], range(2006, 2021), "usa")


def errors(project, years, **asked):
    """The product's own backtest of these years."""
    table = project.backtest(table="errors", from_year=years[0], to_year=years[-1], **asked)
    return table.astype({"period": int}).dropna(subset=["forecast", "actual"])


def against_budgets(panel, made):
    budgets = panel.official_by_year().query("kind == 'budget'").astype({"period": int})
    both = made.merge(budgets[["series", "period", "value"]], on=["series", "period"])
    row = {"panel": panel.name, "n": len(both), **mape(both, budget="value", auto="forecast")}
    return row | {"share": row["auto"] / row["budget"]}
