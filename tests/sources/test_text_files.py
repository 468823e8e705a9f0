"""Finding the encoding and the header of a text file."""

import pyarrow
import pytest
from pyarrow import parquet

from wordstrata.core.records import Notices
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import TableFile
from wordstrata.sources.files.text import open_text, read_text

TEXTS = {
    "cp1250": "Seděli jsme na břehu řeky a čekali na přívoz.",
    "iso8859-2": "Wczoraj poszliśmy nad rzekę, gdzie rosną piękne drzewa.",
    "cp1253": "Η τράπεζα είναι κλειστή σήμερα το πρωί.",
    "cp1254": "Irmağın kıyısında oturup güneşin batışını izledik.",
    "cp1255": "ישבנו על גדת הנהר וחיכינו לסירה.",
    "cp1256": "جلسنا على ضفة النهر وانتظرنا القارب.",
    "koi8-r": "Мы сидели на берегу реки и ждали лодку.",
    "mac-roman": "Die größte Bank steht am Fluss, gegenüber der Mühle.",
    "utf-16-le": "Мы сидели на берегу реки и ждали лодку.",
    "utf-32-be": "We sat on the bank.",
}


def saved(folder, content):
    (folder / "a.tsv").write_bytes(content)
    return SourceFile("a.tsv", folder / "a.tsv")


@pytest.mark.parametrize("encoding", TEXTS)
@pytest.mark.parametrize("plain_lines", [0, 20_000])
def test_an_encoding_is_found_however_late_it_shows(tmp_path, encoding, plain_lines):
    text = "A plain line of text.\n" * plain_lines + TEXTS[encoding] + "\n"
    assert read_text(saved(tmp_path, text.encode(encoding)), notices := Notices()) == text
    assert len(notices.all()) == (not encoding.startswith("utf"))


def test_a_stated_encoding_overrules_the_guess(tmp_path):
    source = saved(tmp_path, TEXTS["koi8-r"].encode("koi8-r"))
    assert open_text(source, "cp1251", None).encoding == "cp1251"


def test_a_zero_byte_does_not_make_a_file_utf16(tmp_path):
    text = "The café by the\0 bank.\n"
    assert read_text(saved(tmp_path, text.encode())) == text


@pytest.mark.parametrize("header", ["text", "text\tsense"])
@pytest.mark.parametrize("at", [0, 4, 19])
@pytest.mark.parametrize("listing", ["Red, green, blue, black, white.", "a; b; c; d", "one, two"])
def test_a_sentence_with_delimiters_is_no_header(tmp_path, header, at, listing):
    texts = [listing if row == at else f"Sentence {row}" for row in range(20)]
    lines = [header, *(text + "\ta" * header.count("\t") for text in texts)]
    table = TableFile(saved(tmp_path, "\n".join(lines).encode()), [], Notices())
    assert [row.cells["text"] for row in table] == texts


def test_a_header_is_found_below_a_title_with_no_column_known(tmp_path):
    table = TableFile(
        saved(tmp_path, b"My uses\n\nword,sense\nbank,river\nbat,club\n"), [], Notices()
    )
    assert [row.cells["sense"] for row in table] == ["river", "club"]


def test_bytes_in_parquet_that_are_not_utf8_are_reported(tmp_path):
    parquet.write_table(pyarrow.table({"text": [b"tea", b"caf\xe9"]}), tmp_path / "a")
    table = TableFile(SourceFile("a", tmp_path / "a"), ["text"], Notices())
    assert [row.cells["text"] for row in table] == ["tea", "caf\ufffd"]
    assert [notice.place.line for notice in table.notices.all()] == [2]


@pytest.mark.parametrize("actual", ["iso2022_jp", "utf-8"])
def test_a_stated_encoding_may_use_only_asciis_bytes(tmp_path, actual):
    (tmp_path / "a").write_text("私は銀行に行きました。", actual)
    file = open_text(SourceFile("a", tmp_path / "a"), "ISO-2022-JP", None)
    assert list(file.lines()) == ["私は銀行に行きました。"]


def test_the_notice_of_a_guess_quotes_no_address(tmp_path):
    (tmp_path / "a").write_text("josémüller@example.org,The café is closed.", "cp1252")
    open_text(SourceFile("a", tmp_path / "a"), None, notices := Notices())
    assert "which gives 'café'. " in str(notices.all()[0])
