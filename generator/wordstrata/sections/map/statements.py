"""Puts the results of the word maps into sentences, for the map page and for the overview."""

from collections.abc import Collection, Iterator, Sequence
from urllib.parse import urlencode

from wordstrata.sections.map.analysis.class_fit import SHUFFLES
from wordstrata.sections.map.results import WordMap
from wordstrata.site.findings import FindingRow
from wordstrata.site.rendering import counted, readable
from wordstrata.site.statements import Illustration, Importance, Statement

PAGE = "map.html"
_SECTION = "map"


def headline(word_map: WordMap) -> str:
    """Say whether words of one class have similar vectors, or else just what the map shows."""
    name, size = readable(word_map.source.name), len(word_map.source.shown.words)
    if not word_map.fits:
        return f"The map places {counted(size, 'word')} by their vectors in “{name}”."
    tested, agreeing = len(word_map.fits), word_map.agreeing
    words, neighbour = counted(tested, "word"), "nearest neighbour"
    if tested < size:
        words, neighbour = f"the {words} with a known class", "nearest neighbour among those words"
    answer = "Words of the same class tend to be similar"
    if not word_map.classes_agree:
        answer = "We cannot tell whether words of the same class tend to be similar"
    return (
        f"{answer}, judged by the vectors in “{name}”: "
        f"{agreeing:,} of {words} ({agreeing / tested:.0%}) "
        f"{'shares' if agreeing == 1 else 'share'} a class with their {neighbour}, "
        f"and chance would give {word_map.chance:.0%}."
    )


def distortion_note(word_map: WordMap, kept: Sequence[float]) -> str:
    """Say how far a map can be trusted, given the share of neighbours that each run keeps."""
    low, high = f"{min(kept):.0%}", f"{max(kept):.0%}"
    share, runs = (low, "") if low == high else (f"{low} to {high}", ", depending on the run")
    if word_map.neighbours == 1:
        return f"For {share} of the words, the closest word on the map is truly the nearest{runs}."
    return (
        f"On average, the map keeps {share} of a word's {word_map.neighbours} nearest "
        f"neighbours{runs}."
    )


def findings(maps: Sequence[WordMap]) -> Iterator[FindingRow]:
    """Yield a row of the table of findings for each map that has gold classes."""
    for word_map in maps:
        if word_map.fits:
            answer = "Words" if word_map.classes_agree else "We cannot tell whether words"
            yield FindingRow(
                section=_SECTION,
                model=readable(word_map.source.name),
                verdict="supported" if word_map.classes_agree else "unclear",
                claim=f"{answer} of the same class tend to be similar",
                measure="of words share a class with their nearest neighbour",
                effect=word_map.agreeing / len(word_map.fits),
                baseline=("chance", word_map.chance),
                link=_link(word_map),
            )


def statements(
    maps: Sequence[WordMap], picture: str, studied: Collection[str]
) -> Iterator[Statement]:
    """Yield a sentence about each map, and one for each `studied` word that misfits its class.

    `picture` is the path of a fixed picture of the first map.
    """
    for position, word_map in enumerate(maps):
        statistics = distortion_note(word_map, word_map.kept)
        importance = Importance.DETAIL if position else Importance.USUAL
        if word_map.fits:
            statistics = (
                f"A permutation test with {SHUFFLES:,} shuffles of the classes gives "
                f"p = {word_map.p:.2g}{', corrected for the number of maps' if maps[1:] else ''}."
            )
        figure = Illustration("map/illustration.html", {"map": word_map, "picture": picture})
        verdict = next((row.verdict for row in findings([word_map])), None)
        yield Statement(
            section=_SECTION,
            text=headline(word_map),
            verdict=verdict,
            link=_link(word_map),
            importance=importance if word_map.fits else Importance.ASIDE,
            statistics=statistics,
            illustration=None if position else figure,
        )
        # Where the vectors do not reflect the classes, a misfit says nothing about its word.
        for fit in word_map.misfits if word_map.classes_agree else ():
            if fit.judged and fit.word in studied:
                yield Statement(
                    section=_SECTION,
                    word=fit.word,
                    text=f"In “{readable(word_map.source.name)}”, this word fits the class "
                    f"“{fit.suggested}” better than the class that it was given.",
                    verdict=None,
                    link=_link(word_map, words=fit.word, view="fit"),
                    importance=Importance.DETAIL,
                )


def _link(word_map: WordMap, **view: str) -> str:
    return f"{PAGE}#{urlencode({'features': word_map.source.name, **view})}"
