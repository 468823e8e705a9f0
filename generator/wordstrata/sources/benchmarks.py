"""Reads the benchmark files on which word vectors are scored.

There are four tasks: word pairs rated for similarity (as in WordSim-353), analogies, synonym
questions, and sentences with a gap to fill. The config lists the files under `[neighbors]`. Each is
read into a `Benchmark`, which is a list of `Question`s.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.settings import Config
from wordstrata.sources.files.delimited import Record
from wordstrata.sources.files.finding import SourceFile, find_files
from wordstrata.sources.files.rows import is_binary_table, is_json
from wordstrata.sources.files.side_columns import Column, number
from wordstrata.sources.files.side_tables import SideTable
from wordstrata.sources.files.text import preview, read_text
from wordstrata.sources.spans import words_in

# The usual headings of a column of ratings. None is preferred, since in a table with two of them
# one may hold a model's scores, and the user must then choose.
_RATING = (
    r"((mean|avg|average|gold|human)[ _.]?)?(sim(ilarity)?|rel(atedness)?|(rating|judge?ment)s?)"
    r"([ _.]?(score|rating|mean|avg))?|(mean|avg|average|gold|human)([ _.]?(score|mean|standard))?"
)
_PAIRS = (
    *(
        Column(f"word{n}", "word", (rf"(w|word|term|lemma|concept)[ _]?[{n}{letter}]",))
        for n, letter in ("1a", "2b")
    ),
    Column("score", "number", (r"simlex[ _-]?999|human \(mean\)", _RATING), needs_heading=True),
)
_ANALOGIES = (
    *(
        Column(f"word{n}", "word", (rf"w(ord)?[ _]?[{n}{letter}]", letter))
        for n, letter in ("1a", "2b", "3c")
    ),
    Column("word4", "word", (r"w(ord)?[ _]?[4d]", "d", "answer|target|expected")),
)
# The four words of an analogy in the notation "a is to a* as b is to b*".
_STARRED = tuple(Column(name, "word") for name in ("a", "a*", "b", "b*"))
_SYNONYMS = (
    Column("word", "word", ("target|question|stem|probe",)),
    Column("synonym", "word", ("answer|correct",)),
    Column(
        "wrong", "word", (r"(choice|option|distractor|wrong)[ _]?\w?\d*", "[a-h]"), repeats=True
    ),
)
_CONTEXTS = (Column("question", "text", ("text|sentence|context",)),)
# Google's analogies have lines such as ": capital-common-countries".
_COMMENT = r'\s*"?(#|:(\s|$))'
# A long column with no more distinct values than this holds tags, such as parts of speech.
_MOST_TAGS = 17
_CHOICE_KEY = re.compile(r"\(?([a-h]|\d+)(\.0|[.)])?", re.IGNORECASE)
_PART_OF_SPEECH = re.compile(r"(?<=.)-[nvjar]$")


@dataclass(frozen=True)
class Question:
    """One item of a benchmark, in any of the four tasks."""

    given: tuple[str, ...]
    """The words that are given: a rated pair, the a, b and c of an analogy, a word whose synonym is
    wanted, or the words around a gap."""
    choices: tuple[str, ...] = ()
    """The possible answers, with the right one first. A rated pair has none."""
    rating: float = 0
    """The human similarity rating of a pair."""


@dataclass(frozen=True)
class Benchmark:
    """The questions of one benchmark file, whose name is `name`."""

    name: str
    task: str
    """The key of `[neighbors]` that lists it: similarity, analogies, synonyms or contexts."""
    questions: list[Question]

    @property
    def words(self) -> list[str]:
        """Every distinct word in the questions and their answers."""
        return list(dict.fromkeys(w for q in self.questions for w in (*q.given, *q.choices)))


def read_benchmarks(config: Config, notices: Notices) -> list[Benchmark]:
    """Read every benchmark file that the config lists, or raise UserError at a faulty one."""
    benchmarks: list[Benchmark] = []
    for task, read in _READERS.items():
        for name in getattr(config.neighbors, task):
            for file in find_files(config.locate(name), f"neighbors.{task} in {config.file}"):
                if not (questions := list(read(file, notices))):
                    raise file.fault(None, f"it holds no questions. Check neighbors.{task}.")
                if any(other.name == file.name for other in benchmarks):
                    raise UserError(
                        f"{config.file}: two benchmarks are called {file.name}. Rename one."
                    )
                benchmarks.append(Benchmark(file.name, task, questions))
    return benchmarks


def _word_table(
    file: SourceFile, columns: Sequence[Column], example: str, notices: Notices
) -> SideTable:
    """Open a benchmark of single words as a table, and refuse one that compares sentences."""
    table = SideTable(file, columns, example, notices, comment=_COMMENT)
    if len(sentences := table.evidence.sentence_columns()) > 1:
        raise table.fault(
            None,
            f"it compares sentences ({table.evidence.described(sentences)}), but this benchmark "
            "must compare words with no context",
        )
    return table


def _checked(table: SideTable, rows: list[Record], word_columns: Sequence[int]) -> list[Record]:
    """Return the rows, after checking that the `word_columns` hold words and not tags or numbers.

    A table whose header names all its columns is trusted without this check.
    """
    for at in () if table.is_named else word_columns:
        cells = [row[at] for _, row in rows if row[at]]
        is_tag = 0 < len(set(cells)) <= min(_MOST_TAGS, len(cells) / 20)
        if is_tag or 2 * sum(number(cell) is not None for cell in cells) > len(cells):
            shown = ", ".join(repr(cell[:20]) for cell in list(dict.fromkeys(cells))[:4])
            raise table.fault(None, f"a column that should hold words has values such as {shown}")
    return rows


def _pairs(file: SourceFile, notices: Notices) -> Iterator[Question]:
    """Read a similarity benchmark, whose rows have two words and a rating."""
    table, pairs = _word_table(file, _PAIRS, "tiger, cat, 7.35", notices), []
    for line, (one, other, written) in _checked(table, list(table), range(2)):
        if (rating := number(written)) is None or not (one and other):
            raise table.fault(line, "this is not two words and a rating")
        pairs.append(Question((one, other), rating=rating))
    if 2 * sum(len(set(pair.given)) == 1 for pair in pairs) > len(pairs):
        raise table.fault(None, "most rows pair a word with itself, which tests no word vector")
    if pairs and all(_PART_OF_SPEECH.search(word) for pair in pairs for word in pair.given):
        notices.add("The part of speech after each word, such as -n, is left out", file.place())
        return (replace(pair, given=tuple(word[:-2] for word in pair.given)) for pair in pairs)
    return iter(pairs)


def _analogies(file: SourceFile, notices: Notices) -> Iterator[Question]:
    """Read an analogy benchmark, whose rows have four words. The last is the answer."""
    example = "man woman king queen"
    is_starred = _word_table(file, _STARRED, example, Notices()).is_named
    table = _word_table(file, _STARRED if is_starred else _ANALOGIES, example, notices)
    for line, cells in _checked(table, list(table), range(4)):
        if not all(cells):
            raise table.fault(line, "an analogy has four words")
        yield Question(tuple(cells[:3]), (cells[3],))


def _synonyms(file: SourceFile, notices: Notices) -> Iterator[Question]:
    """Read a synonym test, whose rows have a word, its synonym and some wrong choices."""
    table = _word_table(file, _SYNONYMS, "rug, carpet, sofa, hall", notices)
    rows = list(table)
    by_key = _choice_positions(table, [cells for _, cells in rows])
    if by_key:
        notices.add("Each answer is read as the letter or number of a choice", file.place())
    for line, (word, synonym, *choices) in _checked(table, rows, (0, 2) if by_key else range(3)):
        synonym = "".join(choices[by_key[synonym] :][:1]) if synonym in by_key else synonym
        # A table may list all the choices, and name the right one again.
        wrong = [choice for choice in choices if choice and choice != synonym]
        if not (word and synonym and wrong):
            raise table.fault(line, "give a word, its synonym and wrong choices")
        yield Question((word,), (synonym, *wrong))


def _choice_positions(table: SideTable, rows: Sequence[Sequence[str]]) -> dict[str, int]:
    """Map each answer to the index of its choice, if answers are written as "b" or "2".

    The result is empty if the answers are words.
    """
    width, positions = max(map(len, rows), default=0), dict[str, int]()
    for at in range(1, width):
        cells = [row[at] for row in rows if at < len(row) and row[at]]
        keys = {cell: key[1].lower() for cell in cells if (key := _CHOICE_KEY.fullmatch(cell))}
        if 2 * len(others := [cell for cell in cells if cell not in keys]) >= len(cells):
            continue
        orders = [list(order[: width - 2]) for order in ("abcdefgh", "12345678", "01234567")]
        fitting = [order for order in orders if set(keys.values()) <= set(order)]
        if at > 1 or len(fitting) != 1 or others:
            shown = ", ".join(map(repr, [*others[:1], *keys][:4]))
            raise table.fault(None, f"a column has values such as {shown}, where words are needed")
        positions = {cell: fitting[0].index(key) for cell, key in keys.items()}
    return positions


def _gap_texts(file: SourceFile, notices: Notices) -> Iterator[Record]:
    """Yield the line number and text of each gap-filling question, from a table or a text file."""
    if is_binary_table(start := preview(file)) or is_json(start):
        yield from SideTable(file, _CONTEXTS, "She drank her [tea|shoe|idea].", notices)
        return
    for line, text in enumerate(read_text(file, notices).split("\n"), 1):
        if text.strip(" \t,;") and not (re.match(_COMMENT, text) or text.startswith("sep=")):
            yield line, [text]


def _contexts(file: SourceFile, notices: Notices) -> Iterator[Question]:
    """Read gap-filling questions, written as "She drank her [tea|shoe|idea]." with tea right."""
    for line, (text,) in _gap_texts(file, notices):
        pieces = re.split(r"\[([^\[\]]*\|[^\[\]]*)\]", text)
        choices = tuple(map(str.strip, pieces[1].split("|"))) if len(pieces) == 3 else ("",)
        if not all(choices):
            raise file.fault(
                line,
                "give one gap, with the right word first. Write as: She drank her [tea|shoe|idea].",
            )
        yield Question(tuple(words_in(f"{pieces[0]} {pieces[2]}")), choices)


_READERS: dict[str, Callable[[SourceFile, Notices], Iterator[Question]]] = {
    "similarity": _pairs,
    "analogies": _analogies,
    "synonyms": _synonyms,
    "contexts": _contexts,
}
