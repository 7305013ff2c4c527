"""A workbench in a thread of the test's process, and a small town to try it on."""

import threading
from contextlib import contextmanager
from datetime import date

import httpx

from fiskal.workbench.server import Server
from tasks.project.general import NEWEST_RULES
from tests import projects

YEAR = date.today().year + 1  # the budget year. The town's figures move along with the calendar.
RELEASE = f"{YEAR}-v1"
TOWN = """\
# Kept by the finance office.
[project]
name = "Seedorf <b>& Co"
unit = "kCHF"
language = "{language}"
rules = {rules}

[series.income]  # the largest by far
label = "Income tax"
rate = "steuerfuss"

[series.profit]
label = "Profit tax"

[series.total]
label = "All taxes"
sum = ["income", "profit"]
"""


def town_rows():
    """Twelve years of accounts, each published in the spring after it, and a budget."""
    rows = []
    for age in range(12):
        year, wobble = YEAR - 14 + age, 1 + 0.02 * (age * 7 % 5 - 2)
        day = f"{year + 1}-04-01"
        rows += [
            f"income,actual,{year},{40000 * 1.02**age * wobble:.0f},kCHF,{day},Accounts",
            f"profit,actual,{year},{9000 * 1.04**age / wobble:.0f},kCHF,{day},Accounts",
            f"steuerfuss,actual,{year},110,%,{day},Accounts",
            f"gdp,actual,{year},{500 * 1.03**age * wobble:.1f},index,{day},Statistics",
        ]
    early = f"{YEAR - 1}-01-01"
    rows += [
        f"income,actual,{YEAR - 2},50900,kCHF,{early},Accounts",
        f"profit,actual,{YEAR - 2},14300,kCHF,{early},Accounts",
        f"steuerfuss,actual,{YEAR - 2},110,%,{early},Accounts",
        f"gdp,actual,{YEAR - 2},715,index,{early},Statistics",
        f"income,budget,{YEAR - 1},51000,kCHF,{YEAR - 2}-12-01,Council",
        f"profit,budget,{YEAR - 1},14000,kCHF,{YEAR - 2}-12-01,Council",
    ]
    return "\n".join(rows)


@contextmanager
def serving(root):
    server = Server(root, port=0)
    thread = threading.Thread(target=server.serve_until_stopped)
    thread.start()
    try:
        yield server
    finally:
        server.should_exit = True
        thread.join()


def address_of(server):
    return server.gate.link.partition("/?")[0]


class Client(httpx.Client):
    """Does over HTTP what a page's script does."""

    def __init__(self, server, headers=None):
        super().__init__(base_url=address_of(server), headers=headers, trust_env=False, timeout=300)
        self.link = server.gate.link

    def enter(self):
        self.get(self.link)
        return self

    def page_data(self, name):
        return self.get("/nowhere").text.partition(f'data-{name}="')[2].partition('"')[0]

    def submit(self, path, **form):
        form.setdefault("seen", self.page_data("seen"))
        return self.post(path, json=form, headers={"X-Fiskal-Token": self.page_data("token")})

    def upload(self, name, content):
        headers = {"X-Fiskal-Token": self.page_data("token")}
        return self.post("/uploads", params={"name": name}, content=content, headers=headers)


def make_town(path, language="en"):
    project = projects.empty(path, TOWN.format(language=language, rules=NEWEST_RULES))
    projects.store(project, town_rows(), "accounts.csv")
    (path / "accounts.csv").unlink()
    return project


def cell(series, kind, text, year=YEAR, **more):
    """As the grid sends it."""
    return {"series": series, "kind": kind, "year": year, "text": text, **more}


def values(table, year=YEAR):
    return table[table["period"] == str(year)].set_index("series")["value"].to_dict()
