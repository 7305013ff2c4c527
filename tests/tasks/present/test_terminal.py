import re

import pytest

from fiskal.cli.forecast_view import show_forecast, show_run
from tasks.project.folder import Folder
from tasks.release.stored import open_release
from tests import projects
from tests.projects import TODAY


@pytest.mark.slow
def test_the_forecast_has_its_steps_and_reasons_in_the_language(canton_project, tmp_path, capsys):
    project = projects.copy(canton_project, tmp_path / "project")
    projects.edit(project, "rules = 2", 'rules = 2\nlanguage = "de"')
    (project.path / "inbox" / "later.csv").touch()
    show_forecast(project.forecast(as_of=TODAY), "table", project.path)
    text = capsys.readouterr().out
    lines = ["Massnahmen", "Einschätzung", "Entscheid", "Modelle allein", "Geltender Voranschlag"]
    assert [line for line in lines if f"\n  {line} " not in text] == []
    assert re.search("income: Einschätzung von -30 Mio. CHF für 2027.*«Wegzug»", text)
    assert re.search("wealth: Für 2027 sind 480 Mio. CHF entschieden.*«Regierungsrats", text)
    assert "Grundlage der Modelle: die Rechnung 2025, fortgeschrieben mit der Basis BIP" in text
    assert "later.csv" in text
    assert not re.findall(r"\b(?:the|and|is|has|of|from|with|because)\b", text)


def test_a_run_shows_its_first_notices_and_the_rest_on_request(published_starter, capsys):
    release = open_release(Folder.open(published_starter.path), None)
    table = release.forecast
    table.attrs = {"release": release.name, "provisional": False, "published": True, "refused": []}

    def notices(form="table", **options):
        show_run(table, form, published_starter.path, **options)
        text = "".join(capsys.readouterr()).partition("Needs attention")[2]
        return re.findall(r"^  - (.*)", text, re.MULTILINE)

    (*first, more), every = notices(), notices(all_notices=True)
    assert first == every[:5]
    assert more == f"… and {len(every) - 5} more. Add --all-notices to see them."
    assert notices("csv") == every
