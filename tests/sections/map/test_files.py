import csv
import io
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sections.map.files.coordinates import read_coordinates, write_coordinates
from wordstrata.sections.map.files.feature_counts import read_feature_counts
from wordstrata.sections.map.files.word_classes import read_word_classes
from wordstrata.sources.files.finding import SourceFile

NAMES = st.sampled_from(["a", "NA", "größe", "ice cream", "x,y", 'say "a"', "=1", "007", "猫", "#"])


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "file.csv"

    def reading(reader, content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        found = reader(SourceFile(path.name, path), notices := Notices())
        return found, [str(notice) for notice in notices.all()]

    return reading


def cells(found):
    return {(found.words[w], found.features[f]): n for (w, f), n in found.counts.todok().items()}


@given(
    st.lists(st.tuples(NAMES, NAMES, st.sampled_from([1, 12, 0.25])), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from([(), ("word", "feature", "count"), ("Verb", "Frame", "Freq")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_counts_are_read_however_they_are_saved(read, rows, delimiter, header, encoding):
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows([header, *rows])
    expected = Counter()
    for word, feature, count in rows:
        expected[word, feature] += count
    found, notices = read(read_feature_counts, text.getvalue().encode(encoding))
    assert cells(found) == expected
    assert bool(notices) == (len(expected) < len(rows))


def test_a_repeat_is_reported_with_its_line_and_decimal_commas_are_read(read):
    found, (notice,) = read(read_feature_counts, "a;x;0,5\nb;x;1\na;x;2\n")
    assert cells(found) == {("a", "x"): 2.5, ("b", "x"): 1}
    assert "summed" in notice
    assert "line 3" in notice


def test_a_header_in_another_language_is_reported(read):
    found, notices = read(read_feature_counts, "Wort,Merkmal,Häufigkeit\nregnen,x,0.9\n")
    assert cells(found) == {("regnen", "x"): 0.9}
    assert notices == [
        "Read as a header: Wort, Merkmal, Häufigkeit (file.csv, line 1)",
        "The columns 'wort', 'merkmal', 'häufigkeit' were chosen by their content, "
        "as no header names all that are needed (file.csv)",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        *[
            (f"a,x,1\nb,x,{bad}\n", "line 2: the count")
            for bad in ("many", "-1", "nan", "1e999", "")
        ],
        ("a,x,many\nb,x,1\n", "line 1: the count 'many'"),
        ("ice cream,x,y,1\nb,x,y,1\nc,x,y,1\n", "word and feature could be any of column 1"),
        ("a,x,1O\nb,x,1\n", "line 1: the count '1O'"),
        ("a,x,1\nb,x,1\nc,x,y,2\n", "line 3: split at ',', the line has 4 of 3 cells"),
        ("a,x,1\n,x,2\n", "line 2: the word or the feature is empty"),
        ("a;x;1,234\n", "line 1: the comma .* decimals or thousands"),
        ("", "no count above 0"),
    ],
)
def test_a_bad_line_is_named(read, content, message):
    with pytest.raises(UserError, match=message):
        read(read_feature_counts, content)


@pytest.mark.parametrize("header", ["", "word,class\n", "Lemma,Cluster\n", "word,kmeans\n"])
def test_a_word_may_be_in_several_classes(read, header):
    found, _ = read(read_word_classes, f"{header}duck,bird\nowl,bird\nduck,food\nbat,tool;animal\n")
    assert found == {"duck": ("bird", "food"), "owl": ("bird",), "bat": ("tool", "animal")}


def test_the_word_word_is_no_header_and_a_word_with_no_class_is_reported(read):
    found, notices = read(read_word_classes, "word,speech\ntalk,speech\nowl,\n")
    assert list(found) == ["word", "talk"]
    assert notices == ["Skipped: a word with no class (file.csv, line 3)"]


@given(st.dictionaries(NAMES, st.tuples(st.floats(-1e3, 1e3), st.floats(-1e3, 1e3)), min_size=1))
def test_coordinates_come_back_exactly(read, places):
    points = [
        {"features": "1.csv", "run": 2, "word": w, "x": x, "y": y} for w, (x, y) in places.items()
    ]
    assert read(read_coordinates, write_coordinates(points))[0] == {"1.csv": {2: places}}


@pytest.mark.parametrize("line", ["b,nan,1", "b,1,", "a,2,2", ",1,1"])
def test_a_bad_coordinate_is_named(read, line):
    with pytest.raises(UserError, match="line 3"):
        read(read_coordinates, f"word,x,y\na,1,1\n{line}\n")
