"""The overview as an abstract: which sentences it chooses, and that they are true."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_up_comparisons import config_of, study

import wordstrata
from small_studies import rows_of, write_study
from support import ROOT, read_json_lines, text_of
from wordstrata.commands.check import check
from wordstrata.compute.packing import packed_notices, unpacked_notices
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notice, Notices, Place
from wordstrata.sections.matrices.statements import _seem_to_contradict
from wordstrata.site import glossary
from wordstrata.site.statements import (
    FIRMEST_FIRST,
    Illustration,
    Importance,
    Statement,
    abstract_of,
    illustration_of,
    lines_of_words,
)
from wordstrata.views.outcomes import Outcome, statements_of_study, statements_of_words

STATEMENTS = st.lists(
    st.builds(
        Statement,
        section=st.sampled_from("abc"),
        text=st.uuids().map(str),
        verdict=st.sampled_from(FIRMEST_FIRST),
        link=st.just(""),
        importance=st.sampled_from(Importance),
        word=st.sampled_from(["", "", "bank", "cell"]),
    ),
    max_size=20,
)


def built(folder, strengths, sections=("matrices",), **options):
    config = config_of(folder, *study(0, strengths, **options))
    config |= {"sections": list(sections), "matrices": {"prove": False}}
    return wordstrata.build(config, folder / "site").parent


def abstract(site):
    lead = re.search('(?s)<p class="lead">(.*?)</p>', (site / "index.html").read_text("utf-8"))[1]
    return [(link, text_of(text)) for link, text in re.findall('href="(.*?)">(.*?)</a>', lead)]


def outcomes_of(passed, p=0.03):
    """A run, and outcomes for it. `passed` has a row for each model and a column for each word."""
    models = [SimpleNamespace(label=f"M{number}") for number in range(len(passed))]
    words = [SimpleNamespace(name=f"w{number}") for number in range(len(passed[0]))]
    run = SimpleNamespace(
        models=models, corpus=SimpleNamespace(words=words), audit=None, whole=None
    )
    outcomes = [
        Outcome(
            study=SimpleNamespace(word=word, model=model),
            verdict="supported" if has_passed else "unclear",
            clause="it holds" if has_passed else "we cannot tell",
            link="",
            p=np.broadcast_to(p, np.shape(passed))[row, column],
        )
        for row, model in enumerate(models)
        for column, (word, has_passed) in enumerate(zip(words, passed[row], strict=True))
    ]
    return outcomes, run


@given(STATEMENTS)
def test_the_abstract_takes_the_most_important_five_and_puts_supported_ones_first(statements):
    chosen, general = abstract_of(statements), [each for each in statements if not each.word]
    assert len(chosen) <= 5 and bool(chosen) == bool(general) and set(chosen) <= set(general)
    firmness = [FIRMEST_FIRST.index(each.verdict) for each in chosen]
    assert firmness == sorted(firmness)
    for left_out in set(general) - set(chosen):
        assert all(each.importance <= left_out.importance for each in chosen)


@given(STATEMENTS)
def test_every_word_has_one_short_line_of_its_own_statements(statements):
    lines = lines_of_words(statements, ["plant", "bank"])
    assert set(lines) == {"plant", "bank"} | {each.word for each in statements if each.word}
    for word, line in lines.items():
        assert len(line) <= 3 and all(each.word == word for each in line)
        assert bool(line) == any(each.word == word for each in statements)


@pytest.mark.parametrize(
    ("passed", "cases"),
    [
        ([[1]], "“w0” in M0"),
        ([[1, 1], [1, 1]], "“w0” and “w1” in both models"),
        ([[1, 1], [0, 1]], "“w0” and “w1” in M0 and for “w1” in M1"),
        ([[1] * 9] * 3, "all 9 words in all 3 models"),
        ([[1] * 8 + [0], [1] * 9], "8 of the 9 words in M0 and for all 9 words in M1"),
        (
            [[1] * n + [0] * (9 - n) for n in (5, 6, 7)],
            "5 to 7 of the 9 words in each of the 3 models",
        ),
        ([[0, 1], [1, 1]], "“w1” in M0 and for “w0” and “w1” in M1"),
        ([[1, 1] + [0] * 28], "2 of the 30 words (“w0” and “w1”) in M0"),
        ([[1] * 5 + [0] * 4] * 2, "5 of the 9 words in both models"),
        ([[1] * 5 + [0] * 4, [0] * 4 + [1] * 5], "5 of the 9 words in each of the 2 models"),
    ],
)
def test_a_sentence_says_for_which_words_and_models_it_holds(passed, cases):
    outcomes, run = outcomes_of(passed, p=0.001)
    outcomes.sort(key=lambda each: run.corpus.words.index(each.study.word))
    first, *_ = statements_of_study("section", outcomes, run)
    assert (first.text, first.verdict) == (f"For {cases}, it holds.", "supported")


def grouping(passed, p=0.001):
    """Like `outcomes_of`, with the clause of the matrices."""
    outcomes, run = outcomes_of(passed, p)
    told = {"clause": "the uses group", "subject": "the uses", "topic": "sense"}
    return [
        replace(each, **told) if each.verdict == "supported" else replace(each, topic="sense")
        for each in outcomes
    ], run


@pytest.mark.parametrize(
    ("passed", "text"),
    [
        ([[1, 1, 0]] * 2, "In both models, the uses of “w0” and “w1” group."),
        ([[1, 1], [0, 1]], "The uses of “w0” and “w1” in M0, and of “w1” in M1, group."),
    ],
)
def test_the_words_can_be_named_inside_the_clause(passed, text):
    assert next(statements_of_study("section", *grouping(passed))).text == text


def test_weak_outcomes_count_with_the_strong_ones():
    outcomes, run = grouping([[1] * 5] * 2)
    outcomes = [replace(each, is_weak=at < 6, link=str(at)) for at, each in enumerate(outcomes)]
    [only] = statements_of_study("section", outcomes, run)
    assert (only.text, only.link) == (
        "In both models, the uses of all 5 words group, though only weakly in 6 of these 10 cases.",
        "6",
    )
    assert [each.text for each in statements_of_words("section", outcomes, run)][:2] == [
        "The uses group, though only weakly.",
        "The uses group, though only weakly in M0.",
    ]


def test_a_word_with_another_tag_is_not_counted_as_a_failure_and_vouches_for_nothing():
    outcomes, run = grouping([[1] * 10], p=[0.001] * 9 + [0.04])
    outcomes[9] = replace(outcomes[9], topic="role", clause="the uses group by role")
    assert [each.text for each in statements_of_study("section", outcomes, run)] == [
        "In M0, the uses of all 9 words that were tested for sense group.",
        "In M0, the uses of “w9” group by role, but with 10 tests in all, that could be luck.",
    ]


def test_a_result_that_could_be_luck_is_no_finding_on_the_words_line_either():
    line, *_ = statements_of_words("section", *grouping([[1] + [0] * 29], p=0.03))
    assert line.text == "The uses group, but with 30 tests in all, that could be luck."
    assert line.verdict == "unclear"


def test_what_holds_for_most_words_is_no_detail_even_behind_many_rarer_outcomes():
    outcomes, run = outcomes_of([[1] + [0] * 29], p=0.001)
    for at in range(1, 6):
        outcomes[at] = replace(outcomes[at], verdict="confounded", clause=f"confound {max(at, 2)}")
    _, failed, rare, rarest = statements_of_study("section", outcomes, run)
    assert rarest.importance == Importance.ASIDE
    assert failed.text == "For 24 of the 30 words in M0, we cannot tell."
    assert (failed.importance, rare.importance) == (Importance.USUAL, Importance.DETAIL)


def test_one_section_does_not_crowd_another_out_of_a_words_line():
    clusters = Statement(section="flows", word="bank", text="", verdict="supported", link="")
    doubt = replace(clusters, section="matrices", verdict="confounded")
    offered = [doubt, *(replace(clusters, text=model) for model in "ABC")]
    assert lines_of_words(offered, [])["bank"] == [*offered[1:3], doubt]


def test_an_abstract_with_no_figure_takes_that_of_a_description():
    finding = Statement(section="a", text="", verdict="unclear", link="")
    figure = Illustration("a/illustration.html", None)
    aside = replace(finding, importance=Importance.ASIDE, illustration=figure)
    assert abstract_of([finding, aside]) == [finding]
    assert illustration_of([finding, aside]) is figure


def test_a_words_line_names_models_only_where_they_differ():
    lines = statements_of_words("section", *outcomes_of([[1, 1], [1, 0]], p=0.001))
    assert [(each.word, each.text) for each in lines] == [
        ("w0", "It holds."),
        ("w1", "In M0, it holds."),
        ("w1", "In M1, we cannot tell."),
    ]


@pytest.mark.parametrize("shape", [(1, 3), (2, 30), (3, 100)])
def test_words_that_pass_by_luck_seldom_become_a_finding(shape):
    random, claims = np.random.default_rng(0), 0
    for _ in range(200):
        p = random.integers(1, 1001, shape) / 1000
        statements = statements_of_study("section", *outcomes_of(p <= 0.05, p))
        claims += any(each.verdict == "supported" for each in statements)
    assert claims <= 16


def test_the_abstract_counts_the_rows_of_the_table_and_links_to_their_views(tmp_path):
    site = built(tmp_path, [[0, 2.0]], words=6)
    rows = read_json_lines(site / "data/findings.jsonl")
    assert [row["verdict"] for row in rows] == ["supported"] * 6
    [(link, text)] = abstract(site)
    assert text == "In first, the uses of all 6 words group by sense."
    assert link == rows[0]["page"] and link.endswith("#layer=1")
    table = (site / "findings.html").read_text("utf-8")
    assert (
        table.count('<th scope="row">') == 6 and "<details" not in table.split('id="findings"')[1]
    )
    overview = (site / "index.html").read_text("utf-8")
    assert f'<a href="{link}"><img' in overview


@pytest.mark.parametrize("options", [{"strengths": [[0, 0]]}, {"follows": "document"}])
def test_noise_and_confounded_words_give_an_abstract_with_no_finding(tmp_path, options):
    site = built(tmp_path, **({"strengths": [[3.0, 3.0]], "words": 6} | options))
    sentences = [text for _, text in abstract(site)]
    assert sentences and all(
        re.search("cannot tell|may just be|could be luck|do not group", text) for text in sentences
    )


@pytest.mark.parametrize("verdict", ["supported", "confounded"])
def test_matrices_that_seem_to_contradict_a_models_overall_score_are_reconciled(verdict):
    outcomes, _ = outcomes_of([[1, 1], [1, 1]], p=0.001)
    scores = [
        SimpleNamespace(section="compare", model=model, verdict=own)
        for model, own in (("M0", "supported"), ("M1", verdict), ("M1 minus M0", "unclear"))
    ]
    assert _seem_to_contradict(outcomes, scores) == (verdict == "confounded")


def test_the_manuals_glossary_is_current_and_has_every_entry_that_is_linked():
    assert (ROOT / "docs/glossary.md").read_text("utf-8") == glossary.manual_page(), (
        "Run `make docs`."
    )
    linked = {
        name
        for template in (ROOT / "templates").rglob("*.html")
        for name in re.findall(r'\bterm\("(.*?)"', template.read_text("utf-8"))
    }
    assert linked and linked <= set(glossary.definitions())


def test_linking_terms_keeps_text_as_text_and_links_each_term_once():
    html = glossary.with_terms("<b>Layers</b> & a layer's player", "layer", "baseline")
    assert html.count("<a ") == 1 and 'href="glossary.html#layer"' in html and "<b>" not in html
    assert text_of(html) == "<b>Layers</b> & a layer's player"


def test_the_remedy_of_a_notice_is_for_the_terminal_and_not_for_pages(tmp_path):
    config = write_study(tmp_path, rows_of(text="A café bank {}."))
    table = tmp_path / "sentences.csv"
    table.write_bytes(table.read_text("utf-8-sig").encode("cp1252"))
    fact = "which gives 'café'"
    assert f"{fact}. If that is wrong, save it as UTF-8" in "".join(check(load_config(config)))
    site = wordstrata.build(config, tmp_path / "site").parent
    for page in ("index.html", "methods.html"):
        assert f"{fact} (sentences.csv" in text_of((site / page).read_text("utf-8"))


def test_a_remedy_survives_the_cache():
    notices = Notices()
    notices.add("Too little text", Place("a.txt", 3), remedy="Add some")
    notices.add("Too little text", Place("a.txt", 9), remedy="Add some")
    assert unpacked_notices(packed_notices(notices)) == [
        Notice("Too little text", 2, Place("a.txt", 3), "Add some")
    ]


def test_every_link_into_the_methods_page_has_its_target(demo_site):
    methods = (demo_site / "methods.html").read_text("utf-8")
    linked = set(re.findall(r'href="#(.*?)"', methods))
    for page in demo_site.glob("*.html"):
        linked.update(re.findall(r'href="methods\.html#(.*?)"', page.read_text("utf-8")))
    assert {"method-matrices", "change"} <= linked <= set(re.findall(r' id="(.*?)"', methods))
