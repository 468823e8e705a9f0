import pytest

from annotation.deciding import Project
from sources.readers.writing import FORMATS, random_corpus
from support import load

TABLE = "text,sense\nA cell {0} divides.,bio\nHis cell {0} is cold.,jail\n"


def write(folder, files):
    for name, content in files.items():
        (path := folder / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode())


def uses_of(folder, files, path="in", **options):
    write(folder, files)
    return load(folder, path, **options)[0].words[0].instances


def documents(folder, files, **options):
    return [use.tags.get("document") for use in uses_of(folder, files, **options)]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("-DOCSTART- O\n\ncell B-X\n\ncell O\n\n-DOCSTART- O\n\ncell O\n", ["c#1", "c#1", "c#2"]),
        ("-DOCSTART- O\n\ncell O\n\n# doc_id = b\ncell O\n", ["c#1", "b"]),
        ("<doc>\n<s>\nA\tD\ncell\tN\n</s>\n</doc>\n" * 2, ["c#1", "c#2"]),
        ('<doc id="a">\n<text>\nA\tD\ncell\tN\n</text>\n</doc>\n', ["a"]),
        ("@@101 A cell .\n##40161 The cell .\nNo cell is left .\n", ["101", "40161", "40161"]),
    ],
)
def test_a_file_marks_its_documents(tmp_path, content, expected):
    assert documents(tmp_path, {"c": content}) == expected


def test_the_marks_of_coha_leave_the_text_and_still_count_in_ids(tmp_path):
    words = "@@7 Cell life <p> A cell grew . @@8 The cell died . It is gone ."
    lines = "".join(f"{word}\t{word.lower()}\tx\n" for word in words.split())
    assert [(u.id, u.text, u.tags["document"]) for u in uses_of(tmp_path, {"c": lines})] == [
        ("c:1:2", "Cell life", "7"),
        ("c:1:6", "A cell grew.", "7"),
        ("c:2:3", "The cell died.", "8"),
    ]


@pytest.mark.parametrize("name", ["columns", "misc", "plus", "vertical", "slashes", "penn"])
def test_each_file_of_tokens_is_a_document_unless_it_is_the_whole_corpus(tmp_path, name):
    ((file, content),) = FORMATS[name][1](random_corpus(0)).items()
    alone = uses_of(tmp_path, {f"a{file}": content})
    assert not any("document" in use.tags for use in alone)
    both = uses_of(tmp_path, {f"b{file}": FORMATS[name][1](random_corpus(1))[file]})
    assert [use.tags["document"] for use in both] == [use.place.file for use in both]
    assert len({use.place.file for use in both}) == 2
    assert [(u.id, u.fingerprint) for u in both[: len(alone)]] == [
        (u.id, u.fingerprint) for u in alone
    ]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["a/x.txt", "b/y.txt"], ["x.txt", "y.txt"]),
        (["a/x.txt", "b/x.txt"], ["a/x.txt", "b/x.txt"]),
        (["test/x.txt", "train/y.txt"], ["x.txt", "y.txt"]),
        (["en-dev.txt", "en-train.txt"], [None, None]),
        (["cell.txt", "cell_sentences.txt", "x.txt"], [None, None, "x.txt"]),
        (["a.txt", "b.txt", "the_last_train.txt"], ["a.txt", "b.txt", "the_last_train.txt"]),
        ([f"train_{n}.txt" for n in range(5)], [f"train_{n}.txt" for n in range(5)]),
    ],
)
def test_a_text_is_a_document_unless_it_is_a_split_or_for_one_word(tmp_path, names, expected):
    assert documents(tmp_path, dict.fromkeys(names, "A cell grew.")) == expected


def test_paths_that_are_listed_apart_are_documents_too(tmp_path):
    files = {"a.pos": "A/at cell/nn\n", "b.pos": "No/at cell/nn\n"}
    assert documents(tmp_path, files, path=["in/a.pos", "in/b.pos"]) == ["a.pos", "b.pos"]


def test_files_that_number_their_documents_alike_do_not_share_them(tmp_path):
    content = '<doc id="1">\n<s>\nA\tD\ncell\tN\n</s>\n</doc>\n'
    assert documents(tmp_path, {"a.vrt": content, "b.vrt": content}) == ["1", "b.vrt#1"]


@pytest.mark.parametrize(
    ("pattern", "count", "are_documents"),
    [
        ("story{}.csv", 6, True),
        ("train/story{}.csv", 6, True),
        ("story{}.csv", 2, False),
        ("cell_{}.csv", 6, False),
        ("fold{}/train.csv", 6, False),
        ("data-0000{}-of-00006.csv", 6, False),
    ],
)
def test_many_tables_that_share_their_words_are_documents(tmp_path, pattern, count, are_documents):
    files = {pattern.format(n): TABLE.format(n) for n in range(count)}
    expected = [name.split("/")[-1] if are_documents else None for name in files for _ in "ab"]
    assert documents(tmp_path, files) == expected


def test_tables_that_each_hold_their_own_word_are_no_documents(tmp_path):
    words = ["cell", "bank", "crane", "bass", "seal", "bow"]
    files = {f"{n}.csv": f"word,text\n{word},A {word}\n" for n, word in enumerate(words)}
    assert documents(tmp_path, files, words=words) == [None]


def test_a_column_of_documents_is_not_overruled(tmp_path):
    files = {f"{n}.csv": f"text,doc_id\nA cell {n},d{n // 2}\n" for n in range(6)}
    assert documents(tmp_path, files) == [None] * 6


@pytest.mark.parametrize(
    ("ending", "content"),
    [("csv", TABLE), ("jsonl", '{{"text": "A cell {0}", "sense": "bio"}}\n')],
)
def test_a_corrected_copy_does_not_gain_the_tag(tmp_path, ending, content):
    files = {f"{n}.{ending}": content.format(n) for n in range(6)}
    first = uses_of(tmp_path, files)[0]
    assert first.tags["document"] == f"0.{ending}"
    project = Project(tmp_path, "in", "sense")
    copy = project.merge(project.decide("one", {first.id: "jail"})).folder / "corpus"
    files[f"0.{ending}"] = files[f"0.{ending}"].replace("bio", "jail")
    assert {file.name: file.read_bytes().decode() for file in copy.iterdir()} == files
