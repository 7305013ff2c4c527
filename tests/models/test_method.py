import pytest

from models.families.rhw import RhwOptions
from models.method import ALL_YEARS, MethodError, parse


@pytest.mark.parametrize(
    ("text", "names", "window"),
    [
        ("ar2", ["ar2"], None),
        (" Official + VAR (w5)", ["official", "var"], 5),
        ("rw+log(holt)+rhw(k=inf)(w)", ["rw", "holt", "rhw"], ALL_YEARS),
        ("rhw+rhw(k=3)(w3)", ["rhw", "rhw"], 3),
    ],
)
def test_members_and_window(text, names, window):
    method = parse(text)
    assert ([member.name for member in method.members], method.window) == (names, window)


def test_spelt_settings_go_on_top_of_configured_ones():
    member = parse("log(rhw(k=inf,lambda1=0.1))").members[0]
    assert member.logs
    options = member.options({"rhw": RhwOptions(startup=20, k=3)})
    assert options == RhwOptions(startup=20, k=float("inf"), lambda1=0.1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "is not a method"),
        ("rw+", "is not a method"),
        ("log(rw", "is not a method"),
        ("rw+ar2(w0)", "is not a method"),
        ("rw(w5)+ar2", "is not a method"),
        ("rw+rw", "member twice"),
        ("rhw(k=1,k=2)", "setting twice"),
        ("grwth", "Did you mean growth"),
        ("log(official)", "neither logs nor settings"),
        ("rhw(kk=1)", "The settings of rhw are: startup"),
        ("rhw(k=nan)", "k: input should be greater"),
        ("holt(alpha=2)", "alpha: input should be less"),
        ("hw_add(trend=false,beta=0.2)", "no beta"),
    ],
)
def test_a_wrong_method_names_the_remedy(text, words):
    with pytest.raises(MethodError, match=words):
        parse(text)
