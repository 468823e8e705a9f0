import gzip
import io
import pickle
import re
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import shared_data
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.vectors.formats import find_vector_file, read_vectors

WORDS = ["the", "café", "1984", "</s>", "猫"]
VECTORS = np.random.default_rng(0).normal(size=(5, 4)).astype(np.float32)


def as_text(words, vectors, header=False, gap=" "):
    lines = [gap.join([w, *map(repr, v.tolist())]) for w, v in zip(words, vectors, strict=True)]
    return "\n".join([f"{len(words)} {vectors.shape[1]}"] * header + lines + [""]).encode()


def as_binary(words, vectors, end=b"\n"):
    rows = (w.encode() + b" " + v.tobytes() + end for w, v in zip(words, vectors, strict=True))
    return f"{len(words)} {vectors.shape[1]}\n".encode() + b"".join(rows)


def as_npz(words, vectors, **more):
    np.savez(stream := io.BytesIO(), words=words, vectors=vectors, **more)
    return stream.getvalue()


def zipped(content):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("inner.vec", content)
    return stream.getvalue()


WRITERS = {
    "glove": as_text,
    "word2vec": lambda *own: as_text(*own, header=True),
    "fasttext": lambda *own: as_text(*own, header=True).replace(b"\n", b" \n"),
    "tabs": lambda *own: as_text(*own, gap="\t"),
    "windows": lambda *own: b"\xef\xbb\xbf" + as_text(*own, header=True).replace(b"\n", b"\r\n"),
    "utf16": lambda *own: as_text(*own).decode().encode("utf-16"),
    "binary": as_binary,
    "gensim binary": lambda *own: as_binary(*own, end=b""),
    "npz": as_npz,
    "zip": lambda *own: zipped(as_text(*own)),
}


def read(folder, content=None, name="vectors"):
    if content is not None:
        (folder / name).write_bytes(content)
    notices = Notices()
    found = read_vectors(find_vector_file(folder / name, "spaces.path"), notices)
    return found, " ".join(map(str, notices.all()))


@pytest.mark.parametrize(
    ("form", "pack"),
    [(form, bytes) for form in WRITERS]
    + [(it, gzip.compress) for it in ("glove", "binary", "npz")],
)
def test_every_form_gives_the_same_vectors(tmp_path, form, pack):
    found, notices = read(tmp_path, pack(WRITERS[form](WORDS, VECTORS)))
    assert (found.words, notices) == (WORDS, "")
    assert np.array_equal(found.vectors, VECTORS)


@given(
    st.lists(
        st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=5),
        min_size=3,
        max_size=8,
        unique=True,
    ),
    st.integers(2, 6),
    st.sampled_from(["word2vec", "fasttext", "binary", "gensim binary", "npz"]),
    st.integers(0, 1000),
)
def test_any_words_survive(tmp_path_factory, words, size, form, seed):
    vectors = np.random.default_rng(seed).normal(size=(len(words), size)).astype(np.float32)
    found, _ = read(tmp_path_factory.mktemp("any"), WRITERS[form](words, vectors))
    assert found.words == words
    assert np.array_equal(found.vectors, vectors)


@pytest.mark.parametrize("header", [False, True])
def test_words_may_hold_spaces(tmp_path, header):
    words = ["new york", ". . .", "route 66", "a\xa0b", "plain"]
    found, _ = read(tmp_path, as_text(words, VECTORS, header))
    assert found.words == words
    assert np.array_equal(found.vectors, VECTORS)


def test_duplicates_zeros_and_broken_words_are_reported(tmp_path):
    content = b"a 1 2\nb 3 4\na 5 6\nnil 0 0\ncaf\xe9 7 8\n\xd0\xb4\xd0 9 1\n"
    found, notices = read(tmp_path, content)
    assert found.words == ["a", "b", "café", "д\ufffd"]
    assert found.vectors.tolist() == [[1, 2], [3, 4], [7, 8], [9, 1]]
    for line, part in enumerate(["first is used", "no direction", r"as cp125\d", "as \ufffd"], 3):
        assert re.search(rf"{part} \(vectors, line {line}\)", notices)


@pytest.mark.parametrize("form", ["word2vec", "binary", "npz", "gzip"])
def test_a_file_cut_anywhere_is_never_read_in_silence(tmp_path, form):
    whole = WRITERS.get(form, lambda *own: gzip.compress(as_text(*own)))(WORDS, VECTORS)
    for length in range(0, len(whole) - 1, 3):
        try:
            _, notices = read(tmp_path, whole[:length])
        except UserError as error:
            assert str(tmp_path / "vectors") in str(error)
        else:
            assert "cut short" in notices


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a 1 2 3\nb 4 5 6\nc 7 8", "line 3: the line has 2 of 3 numbers"),
        (b"3 2\na 1 2\nb 3 4\n", "promises 3 words, but it has 2.*cut short"),
        (b"a 1 2\nb 3 4\nc 0.5 0.25 0.1\n", "line 3: the line has more than 2"),
        (b"a 1 2\nb 3 nan\n", "line 2: the vector of 'b' holds NaN"),
        (b"a 1 2\nb 3 4\nc 1 x\n", "line 3: 'x' is not a number"),
        (b"a 0,5 0,25\nb 0,1 0,2\n", "decimals with a point"),
        (pickle.dumps({}), "pickle"),
        (as_npz(np.array(WORDS, object), VECTORS), "pickled objects"),
        (as_npz(WORDS[:4], VECTORS), "4 words but 5 vectors"),
        (b"1\t2\n3\t4\n", "spaces.labels"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_are_named(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize(
    "labels", ["a\nb c\n", '"a"\n"b c"\n', "word\na\nb c\n", "n\tword\n9\ta\n8\tb c\n"]
)
def test_a_projector_export_finds_its_words(tmp_path, labels):
    (tmp_path / "metadata.tsv").write_text(labels)
    found, _ = read(tmp_path, b"1\t2\n3\t4\n", "tensors.tsv")
    assert (found.words, found.vectors.tolist()) == (["a", "b c"], [[1, 2], [3, 4]])
    with pytest.raises(UserError, match="has 4 vectors, but"):
        read(tmp_path, b"1\t2\n3\t4\n" * 2, "tensors.tsv")


def test_context_vectors_follow_the_words_that_are_kept(tmp_path):
    found, _ = read(tmp_path, as_npz(list("abacd"), VECTORS, context=-VECTORS))
    assert np.array_equal(found.context, -VECTORS[[0, 1, 3, 4]])


@pytest.mark.parametrize(
    "name",
    [
        "crime-and-punishment.vec",
        "euclidean_vectors.bin",
        "lee_fasttext.vec",
        "pang_lee_polarity_fasttext.vec",
        "word2vec_pre_kv_c",
    ],
)
def test_public_files_have_the_shape_that_they_state(name):
    file = shared_data(f"formats/vectors/{name}")
    found, _ = read(file.parent, name=name)
    assert list(found.vectors.shape) == list(map(int, file.read_bytes().split()[:2]))


def test_a_public_projector_export():
    folder = shared_data("formats/projector")
    found, _ = read(folder, name="vecs.tsv")
    words = (folder / "meta.tsv").read_text("utf-8").split("\n")
    vectors = np.loadtxt(folder / "vecs.tsv", np.float32)
    for row in (0, -1):
        assert np.array_equal(found.vectors[row], vectors[words.index(found.words[row])])


NUMBERS = np.random.default_rng(0).normal(size=(30, 10))


@pytest.mark.parametrize(
    ("pattern", "ending", "cut"), [("{:.4f}", "\n", 1), ("{:.5g}", " \n", 1), ("{!r}", "\n", 12)]
)
def test_a_cut_within_the_last_number_is_an_error(tmp_path, pattern, ending, cut):
    lines = (
        f"w{at} {' '.join(map(pattern.format, row))}" for at, row in enumerate(NUMBERS.tolist())
    )
    whole = ending.join(lines).encode()
    with pytest.raises(UserError, match="line 30: the file ends in the middle of a number"):
        read(tmp_path, whole[:-cut])
    assert len(read(tmp_path, whole + ending[:-1].encode())[0].words) == 30


@pytest.mark.parametrize(
    "content",
    [
        b',0,1\na,0.5,1.5\n"b,c",2.5,-3.5\n',
        b"word;d1;d2\r\na;0,5;1,5\r\nb,c;2,5;-3,5\r\n",
        b'"","V1","V2"\n"a",0.5,1.5\n"b,c",2.5,-3.5\n',
        b"word\t0\t1\na\t0.5\t1.5\nb,c\t2.5\t-3.5\n",
        b'a,0.5,1.5\n"b,c",2.5,-3.5\n',
    ],
)
def test_a_table_of_vectors_is_read(tmp_path, content):
    found, _ = read(tmp_path, content)
    assert (found.words, found.vectors.tolist()) == (["a", "b,c"], [[0.5, 1.5], [2.5, -3.5]])


def test_the_encoding_of_words_is_guessed_from_all_of_them(tmp_path):
    words = ["bank", "берег", "река", "деньги", "который", "человек", "время"]
    content = "".join(f"{word} 1 {at}\n" for at, word in enumerate(words)).encode("cp1251")
    assert read(tmp_path, content)[0].words == words


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        (b'H\0\0\0\0\0\0\0{"weight":{"dtype":"F32"}}', "safetensors"),
        (b"PK\x03\x04" + bytes(26) + b"vectors/data.pkl", "PyTorch"),
        (b'{"bank": [0.1, 0.2]}', "JSON"),
        (b"<!DOCTYPE html><html>", "web page"),
    ],
)
def test_another_format_is_named(tmp_path, start, name):
    with pytest.raises(UserError, match=f"it is an? {name}"):
        read(tmp_path, start)
