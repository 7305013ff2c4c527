"""One table in many layouts gives the same figures or a refusal, never other figures."""

import pytest

from tasks.errors import DataError
from tasks.units import conversion
from tests.tasks.ingest.layouts import as_csv, draw
from tests.tasks.ingest.readable import read_content, workbook

pytestmark = pytest.mark.slow


def is_read(folder, seed, as_text):
    rows, expected, start, series = draw(seed, as_text)
    content = as_csv(rows, seed) if as_text else workbook(folder, {"Sheet1": rows})
    try:
        # A unit that is passed over falls back on billions, and so shows.
        reading = read_content(folder, content, project_unit="bnCHF", start=start, series=series)
    except DataError as error:
        assert "fiskal failed" not in str(error), seed
        return False
    figures = {f[:3]: f.value * conversion(f.unit, "mCHF") for f in reading.figures}
    assert len(figures) == len(reading.figures), seed
    assert figures == pytest.approx(expected), seed
    return True


@pytest.mark.parametrize(("as_text", "count"), [(True, 400), (False, 40)])
def test_the_same_figures_or_a_refusal(tmp_path, as_text, count):
    read = sum(is_read(tmp_path, seed, as_text) for seed in range(count))
    assert read > 0.97 * count  # or refusing all would pass
