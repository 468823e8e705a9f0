"""Detects the encoding of an input file, and reads the file as text.

`open_text` returns a `TextFile`, which streams lines. `preview` returns just the start of a file,
from which its format is recognised.
"""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

from wordstrata.core.email_addresses import pseudonymised
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices, Place
from wordstrata.sources.files import finding
from wordstrata.sources.files.finding import SourceFile

MAX_LINE_LENGTH = 10_000_000

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Parquet, Arrow and zip, whose small numbers have zeros where UTF-16 does.
_BINARY_STARTS = (b"PAR1", b"ARROW1", b"\xff\xff\xff\xff", b"PK\x03\x04")
# With all of its encodings to choose from, chardet more often takes a short file for a rare one.
_CANDIDATES = (
    *(f"cp{number}" for number in (*range(1250, 1259), 866, 874, 932, 949)),
    *("gb18030", "big5hkscs", "euc_jis_2004", "koi8-r", "mac-roman"),
    *("iso8859-2", "iso8859-5", "iso8859-7", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"),
)
_SAMPLE_BYTES = 200_000
_REMEDY = "Save it as UTF-8, or name the encoding of a corpus with corpus.encoding."


@dataclass(frozen=True)
class TextFile:
    """An input file together with its encoding, which can be read as text many times."""

    source: SourceFile
    encoding: str
    has_mark: bool = False  # Whether it starts with a byte-order mark.

    def lines(self) -> Iterator[str]:
        """Yield the lines from the top, with their own line endings and no byte-order mark."""
        with self.source.open() as stream:
            reader = io.TextIOWrapper(stream, self.encoding, "surrogateescape", newline="")
            number = 0
            try:
                while line := reader.readline(MAX_LINE_LENGTH + 1):
                    number += 1
                    if len(line) > MAX_LINE_LENGTH or not line.isascii():
                        self._check(line, number)
                    yield line.lstrip("\ufeff") if number == 1 else line
            except UnicodeError:
                raise self.fault(None, f"it is not valid {self.encoding}. {_REMEDY}") from None

    def blocks(self) -> Iterator[str]:
        """Yield the text in large pieces, for formats whose lines may exceed `MAX_LINE_LENGTH`."""
        with self.source.open() as stream:
            reader = io.TextIOWrapper(stream, self.encoding, newline="")
            try:
                yield reader.read(1).lstrip("\ufeff")
                while block := reader.read(1 << 20):
                    yield block
                    if stream.tell() > finding.MAX_UNPACKED_BYTES:
                        raise finding.too_large(self.source)
            except UnicodeError:
                raise self.fault(None, f"it is not valid {self.encoding}. {_REMEDY}") from None

    def _check(self, line: str, number: int) -> None:
        """Raise UserError if a line is too long, or has bytes that are invalid in the encoding."""
        if len(line) > MAX_LINE_LENGTH:
            limit = f"{MAX_LINE_LENGTH:,} characters"
            raise self.fault(number, f"the line is longer than the limit of {limit}. Split it.")
        if not line.isascii() and re.search("[\udc80-\udcff]", line):
            raise self.fault(number, f"this line is not valid {self.encoding}. {_REMEDY}")

    def place(self, line: int | None = None) -> Place:
        """Return the `Place` of a line (from 1) of this file, which is safe to publish."""
        return self.source.place(line)

    def fault(self, line: int | None, message: str) -> UserError:
        """Return a UserError for the caller to raise, with the path and line before `message`."""
        return self.source.fault(line, message)


def read_text(source: SourceFile, notices: Notices | None = None) -> str:
    """Return the whole text of a small file, with every line ending as a line feed."""
    return re.sub(r"\r\n?", "\n", "".join(open_text(source, None, notices).lines()))


def preview(source: SourceFile) -> str:
    """Return the first 64 kB of a file as text, decoded well enough to recognise its format."""
    head = source.head()
    return head.decode(_unicode_form(head) or "utf-8", "replace").lstrip("\ufeff")


def open_text(source: SourceFile, stated: str | None, notices: Notices | None) -> TextFile:
    """Determine a file's encoding, and return the file ready to be read as text.

    The first of these decides: a byte-order mark or other sign of UTF-16 or UTF-32, being valid
    UTF-8, the encoding that the user has `stated`, an XML declaration, and a guess. A guess is
    reported in `notices`.
    """
    head = source.head()
    if form := _unicode_form(head):
        return TextFile(source, form, head.startswith(tuple(_MARKS)))
    encoding = stated or _declared_in_xml(head)
    # These encodings write every script in ASCII's bytes, so their files are valid UTF-8 too.
    is_escaped = encoding and codecs.lookup(encoding).name.startswith(("iso2022", "hz", "utf-7"))
    if not (is_escaped and head.isascii()) and _is_utf8(source):
        return TextFile(source, "utf-8")
    if encoding:
        return TextFile(source, encoding)
    return _guess_code_page(source, notices)


def guess_encoding(sample: bytes) -> str | None:
    """Return the likeliest encoding of bytes that are not UTF-8, or None if none fits."""
    import chardet

    guess = chardet.detect(
        sample, include_encodings=_CANDIDATES, compat_names=False, no_match_encoding=None
    )
    return guess["encoding"]


def _unicode_form(head: bytes) -> str | None:
    """Return the encoding that a byte-order mark names, or a detected UTF-16 or UTF-32."""
    for mark, form in _MARKS.items():
        if head.startswith(mark):
            return form
    if b"\0" not in head or head.startswith(_BINARY_STARTS):
        return None
    guess = guess_encoding(head)
    return guess if guess and guess.startswith("utf") else None


def _is_utf8(source: SourceFile) -> bool:
    """Whether the whole file is valid UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    with source.open() as stream:
        unbroken = 0
        try:
            while block := stream.read(1 << 20):
                decoder.decode(block)
                if stream.tell() > finding.MAX_UNPACKED_BYTES:
                    raise finding.too_large(source)
                unbroken = 0 if b"\n" in block or b"\r" in block else unbroken + len(block)
                if unbroken > 4 * MAX_LINE_LENGTH:
                    # Reading it by lines is refused anyway, so that need not wait for the end.
                    return True
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            return False
    return True


def _declared_in_xml(head: bytes) -> str | None:
    """Return the encoding in an XML declaration, unless it is unknown or a form of Unicode."""
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w.-]+)""", head)
    try:
        name = codecs.lookup(declared[1].decode()).name if declared else None
    except LookupError:
        return None
    return None if name and name.startswith("utf") else name


def _guess_code_page(source: SourceFile, notices: Notices | None) -> TextFile:
    """Guess the encoding of a file that is not Unicode, and show some words in a notice.

    A file that mixes UTF-8 with another encoding raises UserError.
    """
    sample, first_line, utf8_lines, other_lines = b"", 0, 0, 0
    for number, line in enumerate(TextFile(source, "latin-1").lines(), 1):
        if line.isascii():
            continue
        raw = line.encode("latin-1")
        if "\ufffd" not in raw.decode("utf-8", "replace"):
            utf8_lines += 1
            continue
        other_lines += 1
        first_line = first_line or number
        if len(sample) < _SAMPLE_BYTES:
            sample += raw
    # A code page forms valid UTF-8 only by rare accident.
    if utf8_lines > other_lines / 20:
        raise source.fault(first_line, "this line is not UTF-8, but others are. Retype it.")
    if (encoding := guess_encoding(sample)) is None:
        raise source.fault(first_line, f"the encoding cannot be detected. {_REMEDY}")
    if notices is not None:
        text = pseudonymised(sample[:_SAMPLE_BYTES].decode(encoding, "ignore"), lambda _: " ")
        words = re.findall(r"\w{0,20}[^\0-\x7f]\w{0,20}", text[:4000])
        # Letters show a wrong guess better than punctuation, on which most encodings agree.
        shown = sorted(dict.fromkeys(words), key=lambda word: not word.isalpha())[:3]
        example = f", which gives {', '.join(map(repr, shown))}" if shown else ""
        message = f"Not Unicode, so read as {encoding}{example}"
        notices.add(message, source.place(first_line), remedy="If that is wrong, save it as UTF-8")
    return TextFile(source, encoding)
