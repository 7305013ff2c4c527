"""Every text that the code asks for is in every language, and none is there for nothing."""

import ast
import re
from pathlib import Path
from string import Formatter

import pytest

import tasks
from tasks.words.language import texts_of

ROOT = Path(tasks.__file__).parents[1]
PACKAGES = ("fiskal", "flows", "models", "tasks")
OTHERS = ("de", "fr", "it")
KEYS = {key.removesuffix(".one") for key in texts_of("en")}
NAMED_BY_USERS = "outside."
NO_KEY = re.compile(r".*\.(csv|html|json|py|toml|xlsx|color|parse_math)")  # files, and matplotlib's


def fields(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def constants(*nodes):
    found = (own.value for node in nodes for own in ast.walk(node) if isinstance(own, ast.Constant))
    return {str(value) for value in found}


class Uses:
    """What some code asks for: whole keys, and stems that it completes with a name."""

    def __init__(self, sources, templates=()):
        self.names, self.asked, self.stems = set(), set(), {"remedy.", "group_remedy."}
        self.messages = []  # each one's key, with the names of the values that it is given
        for tree in map(ast.parse, sources):
            self.names |= constants(tree)
            for node in ast.walk(tree):
                if isinstance(node, ast.Call) and node.args:
                    self._call(ast.unparse(node.func).rpartition(".")[2], node.args, node.keywords)
                elif isinstance(node, ast.JoinedStr) and node.values:
                    self.stems |= {s for s in constants(node.values[0]) if "." in s}
        for text in templates:
            self.names.update(re.findall(r'words\("([\w.]+)"', text))
        sections = "|".join({key.partition(".")[0] for key in KEYS})
        keys = filter(re.compile(rf"({sections})\.\w+").fullmatch, self.names - self.stems)
        self.asked.update(key for key in keys if not NO_KEY.fullmatch(key))
        self.stems |= {name for name in self.names if name.endswith(".")}
        self.stems -= {"word."}  # so many names occur somewhere that it would excuse them all

    def _call(self, function, args, keywords):
        first = args[0].value if isinstance(args[0], ast.Constant) else None
        if function == "heads":
            given = (arg.value for arg in args if isinstance(arg, ast.Constant))
            self.asked.update(key if "." in key else f"word.{key}" for key in given)
        elif function == "Notice" and first:
            self.asked.add(f"notice.{first}")
        elif function in ("Message", "Failure") and first:
            self.asked.add(f"message.{first}")
            given = {keyword.arg for keyword in keywords}
            if None not in given:  # with ** they cannot be told
                # A failure gets its model's name when it is put into words.
                later = {"model"} if function == "Failure" else set()
                self.messages.append((f"message.{first}", given | later))
        elif function == "term" and first:
            self.stems.add(f"{first}.")

    def missing(self, keys):
        return sorted(self.asked - keys)

    def lacking_values(self, texts):
        lacking = ((key, fields(texts[key]) - given) for key, given in self.messages)
        return [(key, names) for key, names in lacking if names]

    def unused(self, keys):
        names = {name.replace(" ", "_") for name in self.names}
        completed = {
            key
            for key in keys
            for stem in filter(key.startswith, self.stems)
            if (rest := key.removeprefix(stem)) in names or rest.partition("_")[2] in names
        }
        return sorted(keys - self.asked - completed)


@pytest.fixture(scope="module")
def uses():
    def read(pattern):
        files = (file for package in PACKAGES for file in (ROOT / package).rglob(pattern))
        return [
            file.read_text(encoding="utf-8")
            for file in files
            if "workbench" not in file.relative_to(ROOT).parts
        ]

    return Uses(read("*.py"), read("*.html"))


@pytest.mark.slow
def test_no_text_is_missing(uses):
    assert uses.missing(KEYS) == []


def test_no_text_is_unused(uses):
    assert uses.unused({k for k in KEYS if not k.startswith(NAMED_BY_USERS)}) == []


def test_each_message_is_given_the_values_that_its_text_needs(uses):
    assert len(uses.messages) > 40
    assert uses.lacking_values(texts_of("en")) == []


def test_the_search_finds_a_value_that_a_message_lacks():
    code = 'Message("a", n=1); Message("b", **more); Failure("c"); Failure("a", n=1, has=2)'
    texts = {"message.a": "{n} of {has}", "message.b": "{n}", "message.c": "{model} fails"}
    assert Uses([code]).lacking_values(texts) == [("message.a", {"has"})]


def test_the_search_finds_a_missing_and_an_unused_text():
    code = 'words("title.a"); Notice("b"); words.heads("c"); words(f"sheet.{name}"); name = "d"'
    keys = {"title.a", "word.c", "word.d", "sheet.d", "sheet.e"}
    assert Uses([code]).missing(keys) == ["notice.b"]
    assert Uses([code]).unused(keys) == ["sheet.e", "word.d"]


@pytest.mark.parametrize("language", OTHERS)
def test_every_text_is_translated_with_the_same_placeholders(language):
    own, english = texts_of(language), texts_of("en")
    assert {k: fields(t) for k, t in own.items()} == {k: fields(t) for k, t in english.items()}
    assert not any("ß" in text for text in own.values())
    prose = (key for key, text in english.items() if len(re.findall(r"(?<![{\w])\w\w+ ", text)) > 2)
    assert [key for key in prose if own[key] == english[key]] == []
