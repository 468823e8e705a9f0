"""Every kind of side table is read in every format, and only from the right columns."""

import csv
import gzip
import json

import openpyxl
import pyarrow
import pytest
from pyarrow import parquet

from support import load, shared_data, write_table
from wordstrata.core.errors import UserError
from wordstrata.core.labels import Labelling
from wordstrata.core.records import Notices
from wordstrata.sections.change import gold
from wordstrata.sections.map.files.coordinates import read_coordinates
from wordstrata.sections.map.files.feature_counts import read_feature_counts
from wordstrata.sections.map.files.word_classes import read_word_classes
from wordstrata.sources import benchmarks
from wordstrata.sources.corpus.glosses import read_glosses
from wordstrata.sources.files.finding import SourceFile


def questions(task):
    def read(source, notices):
        found = benchmarks._READERS[task](source, notices)
        return [[*q.given, *q.choices, *[q.rating] * (task == "similarity")] for q in found]

    return read


def gold_scores(source, notices):
    gold._read(source, scores := {}, {}, notices)
    return [list(entry) for entry in scores.values()]


def counts(source, notices):
    found = read_feature_counts(source, notices)
    cells = found.counts.todok().items()
    return sorted([found.words[word], found.features[feature], n] for (word, feature), n in cells)


KINDS = {
    "similarity": (
        questions("similarity"),
        ["Word 1", "Word 2", "similarity"],
        [["tiger", "cat", 7.35], ["ice cream", "café", 3], ["NA", "null", 0.5]],
    ),
    "analogies": (
        questions("analogies"),
        ["word1", "word2", "word3", "target"],
        [["man", "woman", "king", "queen"], ["go", "went", "see", "saw"]],
    ),
    "synonyms": (
        questions("synonyms"),
        ["word", "synonym", "wrong"],
        [["rug", "carpet", "sofa"], ["big", "large", "red"]],
    ),
    "glosses": (
        lambda source, notices: list(map(list, read_glosses([source], [], None, notices).items())),
        ["sense", "definition"],
        [["river", 'the edge of a river;\nits "bank", that is'], ["money", "a firm that lends"]],
    ),
    "classes": (
        lambda *args: [[word, *labels] for word, labels in read_word_classes(*args).items()],
        ["word", "category"],
        [["duck", "bird"], ["owl", "bird"], ["saw", "tool"]],
    ),
    "features": (counts, ["word", "feature", "count"], [["a", "subj:be", 7], ["b", "obj", 0.5]]),
    "coordinates": (
        lambda *args: [[word, *at] for word, at in read_coordinates(*args)[""][1].items()],
        ["word", "x", "y"],
        [["duck", -1.5, 2], ["owl", 3, 4.25]],
    ),
    "gold": (gold_scores, ["lemma", "change_graded"], [["plane_nn", 0.88], ["tree_nn", 0]]),
}


def save(folder, form, header, rows):
    path = folder / "table"
    records = [dict(zip(header, row, strict=False)) for row in rows]
    table = [header, *rows] if header else rows
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in [["A title"], [], *table]:
            book.active.append([None, *row])
        book.save(path)
    elif form == "parquet":
        parquet.write_table(pyarrow.Table.from_pylist(records), path)
    elif form == "json":
        path.write_text(json.dumps(records, indent=1))
    elif form == "jsonl.gz":
        path.write_bytes(gzip.compress("\n".join(map(json.dumps, records)).encode()))
    else:
        with path.open("w", encoding="utf-16" if form == "\t" else "utf-8", newline="") as file:
            csv.writer(file, delimiter=form).writerows(table)
    return SourceFile("table", path)


def written(folder, text):
    (folder / "table").write_text(text, "utf-8")
    return SourceFile("table", folder / "table")


@pytest.mark.parametrize("kind", KINDS)
def test_every_format_gives_the_same_rows(tmp_path, kind):
    read, header, rows = KINDS[kind]
    # As pandas writes it, with row numbers and with the columns in another order.
    shuffled = [[at, *row[::-1], "x"] for at, row in enumerate(rows)]
    for form in (",", ";", "\t", "xlsx", "parquet", "json", "jsonl.gz"):
        tables = [(header, rows), (["", *header[::-1], "source"], shuffled)]
        tables += [([], rows)] * (len(form) == 1 or form == "xlsx")
        for table in tables:
            assert read(save(tmp_path, form, *table), Notices()) == rows, (form, table)


@pytest.mark.parametrize(
    "text",
    [
        "1\ttiger\tcat\t7\n2\tbook\tpaper\t5\n",
        "7,tiger,cat\n5,book,paper\n",
        ",0,1,2\n0,tiger,cat,7\n1,book,paper,5\n2,,,\n",
        '"Wort1" "Wort2" "score"\n"1" "tiger" "cat" 7\n"2" "book" "paper" 5\n',
        "id,pos,links,rechts,mean_rating\n9,N,tiger,cat,7\n4,N,book,paper,5\n",
        "word1\tword2\tPOS\tSimLex999\tconc(w1)\ntiger\tcat\tN\t7\t1\nbook\tpaper\tN\t5\t2\n",
        "Word 1,Word 2,Human (mean),1,2\ntiger,cat,7,6,8\nbook,paper,5,4,6\n",
        "Pairs, rated, by us\nw1,w2,rating\ntiger,cat,7\nbook,paper,5\n",
        "tiger\tcat\tV\t7\tSYNONYMS\nbook\tpaper\tV\t5\tSYNONYMS\n",
        "tiger-n cat-n 7\nbook-n paper-n 5\n",
    ],
)
def test_the_columns_of_rated_pairs_are_chosen_from_evidence(tmp_path, text):
    found = questions("similarity")(written(tmp_path, text), Notices())
    assert found == [["tiger", "cat", 7], ["book", "paper", 5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("word1,word2,sentence1,sentence2,score\nact,act,magic act,sad act,2\n", "compares sent"),
        ("A man is cooking.\tA man cooks.\t4.5\nIt rains.\tWe ran home.\t0\n", "compares sent"),
        ("他去银行。,河边很美。,1\n我在看书。,她在写字。,2\n", "compares sent"),
        ("bank,We sat on the bank.,3\nbat,A bat flew by.,1\n", "are sentences, and not words"),
        ("word,pos,score\nbank,N,3\nrun,V,1\n", "none of 'word', 'pos', 'score' seems"),
        ("word1,word2,similarity,relatedness\na,b,1,2\n", "any of 'similarity', 'relatedness'"),
        ("word1,word2,n,sd\na,b,1,2\nc,d,3,4\n", "score could be any of 'n', 'sd'"),
        ("".join(f"w{n},{'NV'[n % 2]},{n}\n" for n in range(40)), "values such as 'N', 'V'"),
        ("bank,12,0.5\nbat,7,0.1\n", "values such as '12', '7'"),
        ("bank,bank,1\nbat,bat,4\n", "pair a word with itself"),
        ("a,b,c,1\nd,e,f,2\n", "could be any of column 1 .*column 3"),
        ("word1,word2,note\na,b,c\nd,e,f\n", "seems to be the score"),
        ("word1,word2,gold,similarity\na,b,8,0.2\n", "any of 'gold', 'similarity'"),
        ("word1,word2,human,n_raters\na,b,8/10,12\n", "not two words and a rating"),
        *(
            (
                f"word1,word2,{name}\na,b,1\nc,d,2\n",
                f"'{name}' is not a known name.*use these names",
            )
            for name in ("frequency", "n_raters", "distance", "rank", "urteil")
        ),
    ],
)
def test_a_table_that_is_not_plainly_of_rated_pairs_is_refused(tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        questions("similarity")(written(tmp_path, text), Notices())


@pytest.mark.parametrize("task", ["similarity", "analogies", "synonyms"])
@pytest.mark.parametrize(
    "name", ["raw-c/raw-c.csv", "saw-c/sawc_avg_relatedness.csv", "wic/dev.data.txt"]
)
def test_public_sentence_pairs_are_no_word_benchmark(task, name):
    with pytest.raises(UserError, match="compares sentences"):
        questions(task)(SourceFile(name, shared_data(f"pairs/{name}")), Notices())


def test_starred_analogies_and_an_answer_among_the_choices(tmp_path):
    source = written(tmp_path, "a,b,a*,b*\nman,king,woman,queen\n")
    assert questions("analogies")(source, Notices()) == [["man", "woman", "king", "queen"]]
    source = written(tmp_path, "question,option_a,option_b,answer\nrug,sofa,carpet,carpet\n")
    assert questions("synonyms")(source, Notices()) == [["rug", "carpet", "sofa"]]


@pytest.mark.parametrize("keys", ["bac", "BAC", "213", "102", ("(b)", "(a)", "(c)")])
def test_an_answer_may_be_the_letter_or_number_of_a_choice(tmp_path, keys):
    rows = "rug,sofa,carpet,hall,{}\nbig,large,red,wet,{}\nsea,pen,dog,ocean,{}\n".format(*keys)
    source = written(tmp_path, f"question,choice1,choice2,choice3,answer\n{rows}")
    assert list(map(" ".join, questions("synonyms")(source, Notices()))) == [
        "rug carpet sofa hall",
        "big large red wet",
        "sea ocean pen dog",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "question,choice1,choice2,choice3,answer\nrug,sofa,carpet,hall,2\nbig,large,red,wet,1\n",
        "question,a,b,answer\nrug,sofa,carpet,b\nbig,large,red,a\nsea,pen,ocean,n/a\n",
        "rug,sofa,carpet,hall,b\nbig,large,red,wet,a\n",
    ],
)
def test_letters_or_numbers_that_name_no_certain_choice_are_refused(tmp_path, text):
    with pytest.raises(UserError, match="where words are needed"):
        questions("synonyms")(written(tmp_path, text), Notices())


def test_an_answers_letter_goes_by_the_headings_of_the_choices(tmp_path):
    source = written(tmp_path, "answer,C,B,A,question\na,hall,sofa,carpet,rug\n")
    assert questions("synonyms")(source, Notices()) == [["rug", "carpet", "sofa", "hall"]]


def test_a_mean_may_be_followed_by_each_rating(tmp_path):
    source = written(tmp_path, "tiger\tcat\t7.2\t7\t7\t6\t8\t8\nowl\tpen\t1\t0\t2\t1\t1\t1\n")
    assert [row[2] for row in questions("similarity")(source, Notices())] == [7.2, 1]


def test_a_gloss_is_given_only_to_its_own_word(tmp_path):
    rows = [{"text": f"A {word}", "sense": n} for word in ("cell", "bank", "bat") for n in (1, 2)]
    write_table(tmp_path / "c.csv", rows)
    table = "word,sense,definition\ncell,1,room\nCell,2,unit\nbank,1,shore\ncrane,2,bird\n"
    (tmp_path / "g.csv").write_text(table)

    def names(*words):
        corpus, notices = load(tmp_path, "c.csv", words, glosses="g.csv")
        tags = (Labelling(corpus, None).tag(word, "sense") for word in corpus.words)
        shown = [label.name.split()[0] for tag in tags for label in tag.labels]
        return shown, "has a gloss" in "".join(notices)

    lacking, is_noted = names("bat")
    assert is_noted and not {*lacking} & {"room", "unit", "shore", "bird"}
    assert names("cell") == (["room", "unit"], False)
    assert names("cell", "bank", "bat") == (["room", "unit", "shore", lacking[1], *lacking], False)


def test_a_quotation_mark_may_be_a_word(tmp_path):
    found = counts(written(tmp_path, '",x,1\n",y,2\na,",3\n'), Notices())
    assert found == [['"', "x", 1], ['"', "y", 2], ["a", '"', 3]]
