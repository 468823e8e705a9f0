"""Every page renders when its results are empty."""

import random
import re

import jinja2
import numpy as np
import pytest
from jinja2 import nodes

import wordstrata
from audit.tagged import audit_config, treebank, write_treebank
from small_studies import rows_of, write_study
from support import ROOT

NARROWING = {"select", "selectattr", "reject", "rejectattr"}
NEEDING_AN_ITEM = {"first", "last", "min", "max"}


def unguarded_lines(template):
    """Find where a template takes an item from a filtered list, which may well be empty."""
    tree = jinja2.Environment().parse(template)
    filters = list(tree.find_all(nodes.Filter))
    guarded = {id(node.node) for node in filters if node.name == "default"}
    takers = [node for node in filters if node.name in NEEDING_AN_ITEM and id(node) not in guarded]
    takers += [node for node in tree.find_all(nodes.Getitem) if isinstance(node.arg, nodes.Const)]
    for taker in takers:
        inner = taker.node
        while isinstance(inner, nodes.Filter):
            if inner.name in NARROWING:
                yield taker.lineno
            inner = inner.node


def test_no_template_counts_on_a_filtered_list_having_an_item():
    assert list(unguarded_lines('\n{% set a = results|selectattr("best")|first %}')) == [2]
    templates = list((ROOT / "templates").rglob("*.html"))
    assert len(templates) > 50
    lines = {path: list(unguarded_lines(path.read_text("utf-8"))) for path in templates}
    assert {path: found for path, found in lines.items() if found} == {}


def pages_of(config):
    site = wordstrata.build(config, config.parent / "site").parent
    markup = re.compile(r"(?s)<(script|style).*?</\1>|<[^>]*>")
    pages = {page.name: markup.sub("", page.read_text("utf-8")) for page in site.glob("*.html")}
    for name, text in pages.items():
        assert not re.search(r"\b(nan|inf|Undefined)\b|: None\b", text), name
    return {name: " ".join(text.split()) for name, text in pages.items()}


def test_spaces_that_cover_no_question_and_share_no_word(tmp_path):
    files = {
        "one.txt": "a 1 0\nb 0 1\nc 1 1\nd 1 2\ne 2 1\n",
        "two.txt": "v 1 0\nw 0 1\nx 1 1\ny 1 2\nz 2 1\n",
        "pairs.txt": "p q 1\n",
        "analogies.txt": "p q r s\n",
        "synonyms.txt": "p q r\n",
        "gaps.txt": "The [p|q].\n",
        "classes.txt": "p,one\nq,one\n",
        "config.toml": """
            spaces = [{name = "one", path = "one.txt"}, {name = "two", path = "two.txt"}]
            map = {spaces = ["one"], words = 5, gold = "classes.txt", clusters = ["classes.txt"]}
            [neighbors]
            queries = ["a", "z"]
            similarity = "pairs.txt"
            analogies = "analogies.txt"
            synonyms = "synonyms.txt"
            contexts = "gaps.txt"
        """,
    }
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    text = " ".join(pages_of(tmp_path / "config.toml").values())
    assert "No space has the words for enough questions" in text
    assert "share too few words" in text
    assert "The map places 5 words" in text


@pytest.mark.parametrize("sections", [["matrices", "flows", "review", "senses"], ["change"]])
def test_a_study_with_no_labels_and_nothing_to_compare(tmp_path, sections):
    rows = [
        {"word": row["word"], "text": row["text"], "period": f"19{at % 2}0"}
        for at, row in enumerate(rows_of(10) + rows_of(1, "A bat {}.", word="bat"))
    ]
    keys = {"change": {"by": "period"}} if "change" in sections else {}
    vectors = np.ones((len(rows), 2, 8))
    pages = pages_of(write_study(tmp_path, rows, vectors, sections=sections, **keys))
    assert all(any(name.startswith(section) for name in pages) for section in sections)


@pytest.mark.parametrize(
    ("is_noise", "finding"), [(True, "no label can be judged"), (False, "stands out as wrong")]
)
@pytest.mark.usefixtures("real_model")
def test_an_audit_across_words_with_no_suspect(tmp_path, is_noise, finding):
    sentences, drawn = treebank(40), random.Random(0)
    for sentence in sentences if is_noise else ():
        for token in sentence:
            token[1] = drawn.choice(["NOUN", "VERB"])
    write_treebank(tmp_path / "corpus.conllu", sentences)
    pages = pages_of(audit_config(tmp_path, review={"tag": "upos"}))
    assert finding in pages["index.html"]
