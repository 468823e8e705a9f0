import re

import numpy as np
import pytest
from made_up_change import make_word
from scipy.stats import spearmanr
from sklearn.metrics import adjusted_rand_score

import wordstrata
from sections.change.making import write_words
from support import (
    MINILM,
    ROOT,
    manifest,
    read_json_lines,
    read_table,
    shared_data,
    snapshot,
    study_of,
    text_of,
    write_config,
    write_table,
)
from wordstrata.config.loading import load_config
from wordstrata.core.records import Notices
from wordstrata.sections.change.gold import read_gold
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.corpus.periods import binned

WORDS = {
    "calm": make_word(1),
    "bank": make_word(2, second_sense=(0, 0.6)),
    "arm": make_word(3, second_form=(0.1, 0.9)),
    "mixed": make_word(4, second_sense=(0.4, 0.4)),
    "rare": make_word(5, sizes=(2, 30)),
}
GOLD = {"calm": 0.1, "bank": 0.9, "arm": 0.3, "mixed": 0.2}


def records(site):
    return {it["word"]: it for it in read_json_lines(site / "data/change/words.jsonl")}


def lead(site, word):
    page = next(it["page"] for it in manifest(site)["studies"] if it["word"] == word)
    html = (site / page).read_text("utf-8")
    parts = (('class="lead">', "</p>"), ('id="checks">', "</ul>"))
    return " ".join(text_of(html.partition(start)[2].partition(end)[0]) for start, end in parts)


def overview(site):
    """Return the overview's abstract, and the text of its lines on words."""
    html = (site / "index.html").read_text("utf-8")
    parts = (('class="lead">', "</p>"), ('id="words">', "</section>"))
    return [text_of(html.partition(start)[2].partition(end)[0]).strip() for start, end in parts]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("change")
    (folder / "truth.txt").write_text("".join(f"{word}_nn\t{it}\n" for word, it in GOLD.items()))
    write_table(
        folder / "senses.csv",
        [{"id": f"bank{at}", "cluster": it} for at, it in enumerate(WORDS["bank"].senses)],
    )
    config = write_words(
        folder, WORDS, change={"by": "period", "gold": ["truth.txt", "senses.csv"]}
    )
    return wordstrata.build(config, folder / "site").parent


def test_only_the_changed_word_passes_and_each_page_says_what_it_found(site):
    found = records(site)
    assert next(iter(found)) == "bank" and found["bank"]["gained"] == ["bank 2"]
    assert [word for word, it in found.items() if (it["q"] or 1) <= 0.05] == ["bank"]
    assert [word for word, it in found.items() if it["changed"]] == ["bank"]
    assert found["bank"]["counts"] == [[50, 0], [20, 30]]
    assert found["bank"]["q"] == pytest.approx(4 * found["bank"]["p"]) and found["bank"]["p"] < 1e-3
    assert re.search(
        "A new sense, “money bank”, rose from 0% of the sampled uses in period 1 "
        "to 60% in period 2",
        lead(site, "bank"),
    )
    assert "no change in the" in lead(site, "mixed") and len(found["mixed"]["senses"]) == 2
    assert re.search("no change in the.*forms differ.*arm 90%.*arms 90%", lead(site, "arm"))
    assert found["rare"]["score"] is None and "cannot tell" in lead(site, "rare")


def test_the_overview_names_the_changed_word_and_says_what_happened_to_each(site):
    abstract, lines = overview(site)
    assert re.fullmatch(
        r"The meaning of “bank” \(1 of the 4 words tested\) changed between period 1 and period 2, "
        r"according to \S+\. In \S+, “bank” gained a new sense, “money bank”, which rose from 0% "
        r"of the sampled uses in period 1 to 60% in period 2\.",
        abstract,
    )
    assert re.search(r"bank\s*Its meaning changed.*a new sense, “money bank”", lines)
    assert re.search(r"calm\s*No change of meaning was found\.", lines)
    assert re.search(r"rare\s*We cannot tell whether its meaning changed, because it does", lines)


def test_the_demo_opens_with_its_change_and_the_shares_of_that_word(demo_site):
    assert overview(demo_site)[0].startswith(
        "The meaning of “cell” (1 of the 3 words tested) changed between the periods “earlier” and "
        "“later”, according to both models, though another sample might give a different verdict. "
        "In all-MiniLM-L6-v2, “cell” gained a new sense"
    )
    key = study_of(demo_site, "cell")["data"].rpartition("/")[2]
    assert f"view/{key}/change/shares.js" in (demo_site / "index.html").read_text("utf-8")


def test_gold_figures_and_answers(site):
    found, (together, *layers) = records(site), read_json_lines(site / "data/change/gold.jsonl")
    expected = spearmanr([found[word]["score"] for word in GOLD], list(GOLD.values()))[0]
    assert (together["spearman"], together["ari"], together["ari_of_one_sense"]) == pytest.approx(
        (expected, 1, 0)
    )
    assert [it["layers"] for it in layers] == [[0], [1], [2]]
    answers = site / "data/change/semeval-1/answer"
    assert (
        answers / "task1/english.txt"
    ).read_text() == "arm_nn\t0\nbank_nn\t1\ncalm_nn\t0\nmixed_nn\t0\nrare\t0\n"
    assert (
        f"bank_nn\t{found['bank']['score']:.6f}".rstrip("0")
        in (answers / "task2/english.txt").read_text()
    )
    assert (answers.parent / "untested.txt").read_text().startswith("rare\tit does not have 5")
    assert "1 word that could not be tested" in text_of((site / "methods.html").read_text("utf-8"))
    assert "SemEval" not in (site / "change.html").read_text("utf-8")


def test_names_of_induced_senses_are_no_gold(tmp_path):
    def gold_senses(origin):
        rows = [
            {"text": f"A cell {at}", "period": at % 2, "sense": "ab"[at % 3 > 0]}
            | {"sense_origin": origin}
            for at in range(20)
        ]
        write_table(tmp_path / "corpus.csv", rows)
        config = load_config(write_config(tmp_path, models=[MINILM], change={"by": "period"}))
        return read_gold(config, load_corpus(config, Notices()).words, Notices()).senses

    assert gold_senses("") and not gold_senses("named group")


@pytest.mark.usefixtures("long_build")
def test_noise_has_no_change_and_no_senses_and_rebuilds_alike(tmp_path, monkeypatch):
    words = {
        f"word{letter}": make_word(at, (20, 20), per_document=2)
        for at, letter in enumerate("abcdefghij")
    }
    config = write_words(tmp_path, words)
    site = wordstrata.build(config, tmp_path / "site").parent
    assert "no change of meaning was found" in text_of((site / "change.html").read_text("utf-8"))
    assert overview(site)[0] == (
        "No change of meaning between period 1 and period 2 was found in any of the 10 words "
        "tested."
    )
    assert all(len(it["senses"]) == 1 for it in records(site).values())
    monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / "cache"))
    assert snapshot(wordstrata.build(config, tmp_path / "again", jobs=2).parent) == snapshot(site)


def demo_rows():
    return read_table(ROOT / "site_config/demo/corpus.csv")


def test_the_demo_finds_its_one_changed_word(demo_site):
    found = [
        it for it in read_json_lines(demo_site / "data/change/words.jsonl") if it["model"] == MINILM
    ]
    assert [it["word"] for it in found if it["q"] <= 0.05] == ["cell"] == [found[0]["word"]]
    assert [it["word"] for it in found if it["changed"]] == ["cell"]
    induced = read_json_lines(demo_site / study_of(demo_site, "cell")["data"] / "senses.jsonl")
    given = [it["sense"] for it in demo_rows() if it["word"] == "cell"]
    assert adjusted_rand_score(given, [it["sense"] for it in induced]) > 0.25


@pytest.mark.usefixtures("real_model")
def test_a_new_spelling_alone_is_no_change_and_hides_none(tmp_path):
    def scores(respell):
        rows = []
        for row in (it for it in demo_rows() if it["word"] != "work"):
            start, end = int(row["start"]), int(row["end"])
            if respell and row["period"] == "earlier":
                old = row["text"][start:end].replace("ll", "lh").replace("ta", "th")
                row["text"] = row["text"][:start] + old + row["text"][end:]
            rows.append(row)
        write_table(tmp_path / "corpus.csv", rows)
        keys = {
            "words": ["cell", "state"],
            "neighbors": {"tokens": 1000},
            "change": {"by": "period"},
        }
        return records(
            wordstrata.build(
                write_config(tmp_path, sections=["change"], **{"models": [MINILM]} | keys),
                tmp_path / "site",
            ).parent
        )

    plain, respelt = scores(False), scores(True)
    assert (
        respelt["state"]["respelt"] and respelt["state"]["form_p"] < 0.01 < plain["state"]["form_p"]
    )
    assert respelt["state"]["p"] > 0.05 > respelt["cell"]["p"]
    assert respelt["state"]["score"] < plain["state"]["score"] + 0.03


@pytest.mark.usefixtures("real_model")
def test_all_words_of_running_text_are_screened_by_binned_years(tmp_path):
    rows = [
        {"text": it["text"], "year": 1850 + 100 * (it["period"] == "later") + at % 40}
        for at, it in enumerate(demo_rows())
    ]
    write_table(tmp_path / "corpus.csv", [*rows, {"text": "A cell.", "year": "unknown"}])
    change = {"by": "year", "bins": [1900], "pages": 2, "min_instances": 18}
    keys = {"words": "all", "change": change, "neighbors": {"tokens": 1000}}
    config = write_config(
        tmp_path, sections=["change", "matrices"], layers=[3, 4], **{"models": [MINILM]} | keys
    )
    site = wordstrata.build(config, tmp_path / "site").parent
    found = records(site)
    assert {"cell", "state", "work", "the"} < set(found) and "prison" not in found
    assert found["cell"]["periods"] == ["before 1900", "from 1900"] and found["cell"]["p"] < 0.05
    assert len(manifest(site)["studies"]) == 2 and study_of(site, "cell")["page"].startswith(
        "matrices"
    )
    assert "Left out: a use whose year holds no year" in text_of(
        (site / "index.html").read_text("utf-8")
    )
    assert load_config(site / "config.toml").mode == "change"


@pytest.mark.parametrize(
    ("value", "bins", "period"),
    [
        ("1836", 50, "1800–1849"), ("1850.0", 50, "1850–1899"), ("05/01/1936", 10, "1930–1939"),
        ("19360501", 1, "1936"), ("1899-12-31", [1900, 1950], "before 1900"),
        ("950", 100, "900–999"),
        ("1900", [1900, 1950], "1900–1949"), ("1950s", [1900, 1950], "from 1950"), ("n.d.", 10, ""),
    ],
)  # fmt: skip
def test_years_fall_into_bins(value, bins, period):
    assert binned(value, bins) == period


def test_a_sample_is_shared_among_periods_and_keeps_each_ones_labels(tmp_path):
    rows = [
        {"text": f"A cell {at}", "period": "a" if at < 60 else "b", "sense": "xy"[at % 10 == 0]}
        for at in range(1000)
    ]
    write_table(tmp_path / "corpus.csv", rows)
    corpus = {"path": "corpus.csv", "max_instances": 100}
    config = load_config(
        write_config(tmp_path, models=[MINILM], corpus=corpus, change={"by": "period"})
    )
    (word,) = load_corpus(config, Notices()).words
    assert (
        word.label_counts("period") == {"a": 50, "b": 50} and word.label_counts("sense")["y"] < 20
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"by": "peroid"},
            "change.by is 'peroid', a tag that the corpus lacks. Did you mean 'period'",
        ),
        ({"by": "period", "bins": 10}, "holds no years"),
        (
            {"by": "period", "values": ["period 1", "x"]},
            "change.values has 'x'.*Use: period 1, period 2",
        ),
        ({"by": "document"}, "no word has 5 uses in two of the 100 periods"),
        ({"by": "period", "bins": [1950, 1900]}, r"line \d+: change.bins must be"),
        ({"by": "period", "gold": "sentences.csv"}, "needs the columns word and score"),
    ],
)
def test_a_faulty_comparison_gets_one_message(tmp_path, change, message):
    with pytest.raises(wordstrata.UserError, match=message):
        wordstrata.build(
            write_words(tmp_path, {"calm": WORDS["calm"]}, change=change), tmp_path / "site"
        )


@pytest.mark.usefixtures("long_build")
def test_a_dwug_releases_gold_data_is_found(tmp_path):
    release = shared_data("change/dwug_en")
    path = write_config(
        tmp_path,
        models=[MINILM],
        words=["plane", "tip"],
        corpus={"path": release},
        sections=["change"],
    )
    words = load_corpus(config := load_config(path), Notices()).words
    gold = read_gold(config, words, Notices())
    table = dict(
        line.split("\t")[:2] for line in (release / "gold_graded.tsv").read_text().splitlines()
    )
    assert gold.scores == pytest.approx(
        {"plane": float(table["plane_nn"]), "tip": float(table["tip_vb"])}
    )
    assert np.count_nonzero(gold.senses["plane"]) > 190


def dated_lead(folder, dates, bins, per_document=1):
    """Return the lead of a word whose second sense comes with the last of the dates."""
    zeros = (0,) * len(dates)
    word = make_word(2, (50,) * len(dates), (*zeros[1:], 0.7), zeros, per_document)
    config = write_words(folder, {"bank": word}, change={"by": "year", "bins": bins})
    table = config.with_name("sentences.csv")
    text = re.sub(r"period (\d)", lambda it: dates[int(it[1]) - 1], table.read_text())
    table.write_text(text.replace("period", "year"))
    return lead(wordstrata.build(config, folder / "site").parent, "bank")


def test_texts_dated_by_a_range_are_not_said_to_be_from_its_first_year(tmp_path):
    said = dated_lead(tmp_path, ["1810-1860", "1960-2010"], 1)
    assert "between 1810-1860 and 1960-2010" in said and "uses in 1810-1860 to" in said
    assert "single document" not in said


def test_decades_date_a_change_by_its_periods(tmp_path):
    said = dated_lead(tmp_path, ["1850s", "1910s", "1950s"], [1900, 1950])
    assert "uses before 1950 to 70% from 1950 on" in said
    assert "between the texts in 1900–1949 and those from 1950 on" in said


def test_a_change_that_starts_with_a_bin_is_dated_by_its_first_year(tmp_path):
    said = dated_lead(tmp_path, ["1810s", "1860s", "1910s"], 50)
    assert "uses before 1900 to 70% from 1900 on" in said


def test_a_finding_from_one_document_a_period_says_so(tmp_path):
    assert "Each period is a single document" in dated_lead(tmp_path, ["1850", "1950"], 1, 50)
    assert all("each period is a single document" in text for text in overview(tmp_path / "site"))


def test_a_word_in_one_period_has_no_second_interval_beside_its_entrys(site):
    pages = {it["word"]: (site / it["page"]).read_text("utf-8") for it in manifest(site)["studies"]}
    assert "data-share" in pages["bank"] and "data-share" not in pages["rare"]


@pytest.mark.usefixtures("long_build")
def test_the_overview_says_if_only_one_model_finds_a_difference_between_genres(tmp_path):
    models = [{"name": "calm.npy", "label": "A"}, {"name": "vectors.npy", "label": "B"}]
    config = write_words(tmp_path, {"bank": WORDS["bank"]}, models=models)
    table = config.with_name("sentences.csv")
    table.write_text(table.read_text().replace("period 1", "news").replace("period 2", "fiction"))
    np.save(tmp_path / "calm.npy", WORDS["calm"].vectors)
    abstract, lines = overview(wordstrata.build(config, tmp_path / "site").parent)
    assert abstract.startswith(
        "The meaning of “bank” differs between “fiction” and “news” texts, according to B but not "
        "to A. In B, the sense"
    )
    assert "In A, no difference of meaning was found." in lines and "new sense" not in abstract


@pytest.mark.usefixtures("long_build")
def test_one_changed_word_among_many_is_said_to_be_possibly_luck(tmp_path, monkeypatch):
    # With one batch of shuffles, no p-value is small enough to survive the correction for 25 words.
    monkeypatch.setattr("wordstrata.sections.change.results._SHUFFLES", 1)
    words = {f"word{chr(97 + at)}": make_word(10 + at, (12, 12)) for at in range(24)}
    config = write_words(tmp_path, words | {"bank": WORDS["bank"]})
    site = wordstrata.build(config, tmp_path / "site").parent
    bank = records(site)["bank"]
    assert bank["changed"] and bank["p"] <= 0.05 < bank["q"]
    abstract = overview(site)[0]
    assert abstract.endswith(", but that could be luck, given the number of words tested.")
    assert "new sense" not in abstract


def test_a_change_is_a_close_call_if_its_interval_reaches_below_the_threshold(site, demo_site):
    for built, is_close in ((site, False), (demo_site, True)):
        row = next(
            row
            for row in read_json_lines(built / "data/findings.jsonl")
            if (row["section"], row["claim"]) == ("change", "Its meaning changed")
        )
        test = next(
            record["test"]
            for record in read_json_lines(built / "data/change/words.jsonl")
            if (record["word"], record["label"]) == (row["word"], row["model"])
        )
        assert (row["low"] < test["threshold"]) == is_close
        assert ("a different verdict" in (built / "change.html").read_text("utf-8")) == is_close
