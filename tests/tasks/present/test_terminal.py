import re

from fiskal.cli.forecast_view import show_forecast
from tests import projects
from tests.projects import TODAY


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
