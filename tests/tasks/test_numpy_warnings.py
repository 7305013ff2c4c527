"""NumPy's warnings are errors in the tests, and never reach a user."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import tasks

# A call that no step makes: it takes the root of a negative number in our code.
CARELESS = "import tasks, models.uncertainty.distribution as d; print(d.t_quantile(2.0))"


def test_a_warning_fails_a_test():
    with pytest.raises(RuntimeWarning):
        np.zeros(1) / 0


@pytest.mark.slow
def test_a_user_sees_none_unless_they_ask():
    def said(*options):
        call, root = [sys.executable, *options, "-c", CARELESS], Path(tasks.__file__).parents[1]
        return subprocess.run(call, cwd=root, capture_output=True, text=True, check=True).stderr

    assert said() == ""
    assert "RuntimeWarning" in said("-W", "default")
