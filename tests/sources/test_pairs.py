"""Rated pairs as people save them: each layout gives the same pairs, or a clear message."""

import json

import pandas as pd
import pytest

from support import shared_data, write_table
from wordstrata.config.loading import config_from_values
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.settings.ratings import RatingsSettings
from wordstrata.sources.files.finding import find_files
from wordstrata.sources.pairs.loading import are_pairs, load_pairs

WORDS = ["bank", "cell", "crane", "plant", "seal", "match", "spring"]
PAIRS = [
    (word, f"A {word} stood near {at} cafés.", f"We saw the two {word}s there.", 1 + at % 4)
    for at, word in enumerate(WORDS)
]
EXPECTED = [(word, word, f"{word}s", rating) for word, _, _, rating in PAIRS]


def read(path, **keys):
    notices = Notices()
    config = config_from_values({"models": ["a"], "ratings": {"path": path, **keys}})
    return load_pairs(config, (), notices), " ".join(map(str, notices.all()))


def facts(rated):
    return [(it.word, it.first.target, it.second.target, it.rating) for it in rated.pairs]


def plain(word, one, two, rating):
    return {"word": word, "sentence1": one, "sentence2": two, "rating": rating}


def rows(**more):
    return [plain(*pair) | more for pair in PAIRS]


LAYOUTS = {
    "a lemma": plain,
    "two forms": lambda w, a, b, r: {
        "Context_A": a,
        "Context_B": b,
        "word_a": w,
        "word_b": w + "s",
        "Mean Relatedness": r,
        "sd_relatedness": 0.5,
    },
    "offsets": lambda w, a, b, r: {
        "s1": a,
        "s2": b,
        "s1_start": 2,
        "s1_end": 2 + len(w),
        "s2_start": 15,
        "s2_end": 16 + len(w),
        "score": r,
    },
    "offsets from 1": lambda w, a, b, r: (
        plain(w, a, b, r) | {"start1": 3, "end1": 2 + len(w), "start2": 16, "end2": 16 + len(w)}
    ),
    "spans": lambda w, a, b, r: (
        plain(w, a, b, r) | {"span_1": f"2:{2 + len(w)}", "span_2": f"15:{16 + len(w)}"}
    ),
    "token numbers": lambda w, a, b, r: plain(w, a, b, r) | {"index1": 2, "index2": 5},
    "both token numbers": lambda w, a, b, r: plain(w, a, b, r) | {"indices": "1-4"},
    "markers": lambda w, a, b, r: {
        "first_usage": a.replace(w, f"<b>{w}</b>"),
        "second_usage": b.replace(f"{w}s", f"<b>{w}s</b>"),
        "judgment": r,
    },
    "a column for each annotator": lambda w, a, b, r: {
        "word": w,
        "text1": a,
        "text2": b,
        "rater_1": r - 1,
        "rater_2": r + 1,
        "rater_3": "NA",
    },
    "a list of ratings": lambda w, a, b, r: {
        "word": w,
        "text1": a,
        "text2": b,
        "ratings": [r - 1, r + 1],
    },
}
SAVERS = {
    "csv": lambda frame, path: frame.to_csv(path),
    "tsv": lambda frame, path: frame.to_csv(path, sep="\t", index=False, encoding="utf-16"),
    "jsonl": lambda frame, path: frame.to_json(path, orient="records", lines=True),
    "parquet": lambda frame, path: frame.to_parquet(path),
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
}


@pytest.mark.parametrize("ending", SAVERS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_in_every_format_gives_the_same_pairs(tmp_path, layout, ending):
    frame = pd.DataFrame(LAYOUTS[layout](*pair) for pair in PAIRS)
    SAVERS[ending](frame, path := tmp_path / f"pairs.{ending}")
    rated, _ = read(path)
    assert facts(rated) == EXPECTED and not rated.is_yes_or_no
    assert [pair.first.text for pair in rated.pairs] == [pair[1] for pair in PAIRS]


def test_a_row_for_each_judgment_is_joined_in_either_order(tmp_path):
    once = rows(annotator="A")
    turned = [
        row
        | {
            "sentence1": row["sentence2"],
            "sentence2": row["sentence1"],
            "annotator": "B",
            "rating": row["rating"] + 1,
        }
        for row in once
    ]
    path = write_table(
        tmp_path / "a.csv", [*once, *turned, once[0] | {"annotator": "C", "rating": 0}]
    )
    rated, notes = read(path, undecided=["0"])
    assert [pair.rating for pair in rated.pairs] == [pair[3] + 0.5 for pair in PAIRS]
    assert rated.pairs[0].each == {"A": 1, "B": 2} and "undecided" in notes


def test_annotators_who_say_yes_or_no_decide_by_majority(tmp_path):
    answers = ["yes yes no", "no no yes", "yes no ?", *["no no no", "yes yes yes"] * 2]
    table = [
        {"word": w, "text1": a, "text2": b}
        | {f"annotator{at}": it for at, it in enumerate(given.split())}
        for (w, a, b, _), given in zip(PAIRS, answers, strict=True)
    ]
    rated, notes = read(write_table(tmp_path / "a.csv", table))
    assert rated.is_yes_or_no and [it.rating for it in rated.pairs] == [1, 0, 0, 1, 0, 1]
    assert "split evenly" in notes


def test_a_gold_file_is_matched_by_order_or_by_id(tmp_path):
    lines = [f"{w}\tN\t1-4\t{a}\t{b}\n" for w, a, b, _ in PAIRS]
    (wic := tmp_path / "dev.data.txt").write_text("".join(lines), "utf-8")
    (tmp_path / "dev.gold.txt").write_text("T\nF\nF\nT\nT\nF\nF\n")
    records = [
        {"id": f"p{at}", "lemma": w, "sentence1": a, "sentence2": b}
        for at, (w, a, b, _) in enumerate(PAIRS)
    ]
    (mcl := tmp_path / "x.data").write_text(json.dumps(records))
    gold = [{"tag": tag, "id": f"p{at}"} for at, tag in enumerate("TFFTTFF")]
    (tmp_path / "x.gold").write_text(json.dumps(gold[::-1]))
    assert facts(read(wic)[0]) == facts(read(mcl)[0])
    assert [pair.rating for pair in read(wic)[0].pairs] == [1, 0, 0, 1, 1, 0, 0]
    assert len(read(tmp_path)[0].pairs) == 14
    (tmp_path / "dev.gold.txt").write_text("T\nF\n")
    with pytest.raises(UserError, match="2 ratings, but there are 7 pairs"):
        read(wic)


@pytest.mark.parametrize(
    ("more", "message", "keys"),
    [
        ({"score": 3}, "rating could be any of 'rating', 'score'", {"rating": "rating"}),
        (
            {"context1": "Some more of the text.", "context2": "And so on and so forth."},
            "could be in any of 'sentence1', 'sentence2', 'context1', 'context2'",
            {"text1": "sentence1", "text2": "sentence2"},
        ),
    ],
)
def test_an_ambiguous_file_is_refused_with_the_candidates_until_a_key_decides(
    tmp_path, more, message, keys
):
    path = write_table(tmp_path / "a.csv", rows(**more))
    with pytest.raises(UserError, match=message):
        read(path)
    assert facts(read(path, columns=keys)[0]) == EXPECTED


def test_numbers_under_an_unknown_heading_are_not_taken_for_ratings(tmp_path):
    table = [{"word": w, "text1": a, "text2": b, "distance": 5 - r} for w, a, b, r in PAIRS]
    path = write_table(tmp_path / "a.csv", table)
    with pytest.raises(UserError, match="could be in 'distance'"):
        read(path)
    assert facts(read(path, columns={"rating": "Distance"}, reverse=True)[0]) == EXPECTED


@pytest.mark.parametrize(
    ("cells", "message"),
    [({"rating": "high"}, "neither a number"), ({"sentence2": "Nothing here."}, "lacks the word")],
)
def test_a_faulty_row_is_named_or_counted(tmp_path, cells, message):
    table = rows()
    table[2] |= cells
    path = write_table(tmp_path / "a.csv", table)
    with pytest.raises(UserError, match=f"line 4: .*{message}.*ratings.on_error"):
        read(path)
    rated, notes = read(path, on_error="skip")
    assert facts(rated) == EXPECTED[:2] + EXPECTED[3:] and "Skipped" in notes


@pytest.mark.parametrize(
    ("name", "count", "targets"),
    [
        ("pairs/raw-c/raw-c.csv", 672, ("act", "act")),
        ("pairs/saw-c/sawc_avg_relatedness.csv", 812, ("aceite", "aceite")),
        ("pairs/wic/dev.data.txt", 638, ("board", "boards")),
        ("pairs/mcl-wic/test.en-fr.data", 1000, ("gently", "modérément")),
        ("pairs/mcl-wic/test.zh-zh.data", 1000, ("肯定", "肯定")),
        ("change/dwug_en/data/bit_nn/judgments.csv", 1111, ("bit", "bit")),
    ],
)
def test_public_files_are_read_as_they_come(name, count, targets, long_build):
    rated, _ = read(shared_data(name))
    assert (len(rated.pairs), facts(rated)[0][1:3]) == (count, targets)


def test_a_dwug_corpus_gives_the_judgments_of_its_studied_words(long_build):
    values = {
        "models": ["a"],
        "words": ["bit", "plane"],
        "corpus": {"path": shared_data("change/dwug_en")},
    }
    rated = load_pairs(config_from_values(values), ["bit", "plane"], Notices())
    assert {pair.word for pair in rated.pairs} == {"bit", "plane"}
    assert min(rating for pair in rated.pairs for rating in pair.each.values()) == 1
    assert (
        load_pairs(config_from_values(values | {"sections": ["matrices"]}), ["bit"], Notices())
        is None
    )


@pytest.mark.parametrize(
    ("word", "text", "target"),
    [
        ("form", "It is for forming them.", "forming"),
        ("plane", "A plant and planes.", "planes"),
        ("spin", "A spider was spinning.", "spinning"),
    ],
)
def test_only_a_regular_inflection_stands_in_for_the_word(tmp_path, word, text, target):
    table = [plain(word, f"The {word} is here.", text, 2), *rows()]
    assert facts(read(write_table(tmp_path / "a.csv", table))[0])[0][2] == target


@pytest.mark.parametrize(
    "more", [{"label1": 1, "label2": 2}, {"score_n": 30, "score_1": 9}, {"rater1": 1, "rater2": 0}]
)
def test_other_numbered_columns_leave_a_stated_rating_alone(tmp_path, more):
    assert facts(read(write_table(tmp_path / "a.csv", rows(**more)))[0]) == EXPECTED


def test_a_code_that_may_mean_no_rating_is_refused(tmp_path):
    table = [{"word": w, "text1": a, "text2": b, "judgment": r} for w, a, b, r in PAIRS]
    path = write_table(tmp_path / "a.csv", [*table, table[0] | {"judgment": 0}])
    with pytest.raises(UserError, match="cannot decide"):
        read(path)
    assert facts(read(path, undecided="0")[0]) == EXPECTED


def test_files_of_several_annotators_are_joined_unless_their_scales_differ(tmp_path):
    for name in "AB":
        write_table(tmp_path / f"{name}.csv", rows(annotator=name))
    assert [len(pair.each) for pair in read(tmp_path)[0].pairs] == [2] * 7
    write_table(tmp_path / "C.csv", rows(rating="T"))
    with pytest.raises(UserError, match="yes or no"):
        read(tmp_path)


@pytest.mark.parametrize("more", [{"sentence": "The corpus's own text.", "year": 1990}, {}])
def test_a_corpus_with_two_columns_of_prose_is_not_taken_for_pairs(tmp_path, more):
    table = [{"keyword": w, "context 1": a, "context 2": b} | more for w, a, b, _ in PAIRS]
    assert not are_pairs(find_files(write_table(tmp_path / "a.csv", table), ""), RatingsSettings())
