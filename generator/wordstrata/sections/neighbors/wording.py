"""The sentences in which the neighbors section states its results, as plain text.

Pages, the gallery and the overview all show these. When a reader changes the view, a page's script
composes the same sentence again (templates/sections/neighbors/wording.js).
"""

from collections.abc import Iterable, Mapping, Sequence

from wordstrata.sections.neighbors.results.neighbourhoods import Neighbour
from wordstrata.site.rendering import counted, listed
from wordstrata.spaces.changes import SpaceComparison
from wordstrata.spaces.space import Space

_NAMED, _MOST_COMMON_NAMED = 3, 5


def phrase_for(space: Space) -> str:
    """Name a space inside a sentence, such as "layer 3 of gpt2" for "gpt2, layer 3"."""
    is_default_name = space.name == f"{space.model}, layer {space.layer}"
    return f"layer {space.layer} of {space.model}" if is_default_name else space.name


def quoted(words: Iterable[str]) -> str:
    """List one or more words, each in quotation marks."""
    return listed(f"“{word}”" for word in words)


def nearest_sentence(query: str, space: Space, near: Sequence[Neighbour]) -> str:
    """Say which words are nearest to a query. Only the stable ones of `near` are named."""
    place, stable = phrase_for(space), [each.word for each in near if each.holds is not False]
    if len(near) > 1 and near[-1].distance < 1e-6:
        return (
            f"In {place}, “{query}” and all its neighbours have the same vector, "
            "so none is nearer than another."
        )
    if not stable:
        return f"In {place}, there is too little text to tell which words are near “{query}”."
    named = stable[:_NAMED]
    if named != [each.word for each in near[: len(named)]]:
        claim = f"the words nearest to “{query}” include"
    else:
        claim = (
            f"the words nearest to “{query}” are"
            if named[1:]
            else f"the word nearest to “{query}” is"
        )
    doubt = "" if space.is_reliable else ", but that layer had too little text to be reliable"
    return f"In {place}, {claim} {quoted(named)}{doubt}."


def agreement_sentence(lists: Sequence[Sequence[str]]) -> str:
    """Say which words are in each of several spaces' lists of neighbours, or "" for one list."""
    if len(lists) < 2:
        return ""
    common = [word for word in lists[0] if all(word in others for others in lists)]
    spaces = "both spaces shown" if len(lists) == 2 else f"all {len(lists)} spaces shown"
    if not common:
        return f"No word is among the nearest in {spaces}."
    which = "" if common[_MOST_COMMON_NAMED:] else f": {quoted(common)}"
    return (
        f"Of the {counted(len(lists[0]), 'nearest word')}, {len(common)} "
        f"{'are' if common[1:] else 'is'} the same in {spaces}{which}."
    )


def overlap_sentence(comparison: SpaceComparison, one: Space, other: Space) -> str:
    """Say how many of a word's nearest neighbours two spaces have in common, on average."""
    doubt = (
        ""
        if one.is_reliable and other.is_reliable
        else ", but there was too little text for this to be reliable"
    )
    # Two random lists of the other words would have this many words in common, on average.
    chance = comparison["size"] * comparison["size"] / (comparison["shared"] - 1)
    by_chance = f"{chance:.1f}" if chance >= 0.1 else "under 0.1"
    return (
        f"On average, {comparison['mean_kept']:.1f} of a word's "
        f"{counted(comparison['size'], 'nearest neighbour')} are the same in {phrase_for(one)} "
        f"as in {phrase_for(other)} (chance would give {by_chance}){doubt}."
    )


def noise_sentence(comparison: SpaceComparison) -> str:
    """Say which words differ between two spaces by more than sampling noise, if that is known."""
    sampling = comparison["sampling"]
    if comparison["counts"][-1] == comparison["compared"]:
        return "Every word has the same neighbours in both."
    if not sampling:
        return "We cannot tell how much of the difference is noise."
    if not (count := sampling["real"]):
        return "For no single word is the difference clearly more than sampling noise."
    examples = [entry["word"] for entry in comparison["most"] if entry["is_real"]][:_NAMED]
    link = ":" if count == len(examples) else ", such as"
    which = f"{link} {quoted(examples)}" if examples else ""
    return (
        f"The difference is clearly more than sampling noise for {count:,} of "
        f"{counted(comparison['compared'], 'word')}{which}."
    )


def ties_sentence(comparison: SpaceComparison) -> str:
    """Explain the order of the words that differ most, or return "" if their counts decide it."""
    fewest, tied = next(pair for pair in enumerate(comparison["counts"]) if pair[1])
    if any(entry["is_real"] for entry in comparison["most"]):
        return (
            "A word can share few neighbours by accident, so the first table starts with the "
            "words whose difference is clearly more than sampling noise."
        )
    if tied == 1 or fewest == comparison["size"]:
        return ""
    shared = f"only {counted(fewest, 'neighbour')}" if fewest else "no neighbours"
    return f"{tied:,} words share {shared} between the two spaces, so they cannot be ranked."


def collocates_sentence(text: str, collocates: Mapping[str, Iterable[str]]) -> str:
    """Say which words occur near the first few given words in the text called `text`."""
    (first, others), *rest = ((word, list(near)[:_NAMED]) for word, near in collocates.items())
    pairs = ", and for ".join(f"“{word}” near {quoted(near)}" for word, near in rest[: _NAMED - 1])
    more = f" The same is true for {pairs}." if pairs else ""
    return f"In {text}, “{first}” occurs near {quoted(others)} more often than by chance.{more}"


def contexts_sentence(words: Sequence[str], space: Space, columns: Sequence[str]) -> str:
    """Say which context words best tell `words` apart in a space, or best fit a single word."""
    named = columns[:_NAMED]
    if not named:
        return ""
    if words[1:]:
        link = "similarity to" if space.context is None else "estimated co-occurrence with"
        claim = f"{quoted(words)} differ most in their {link}"
    else:
        link = (
            "is most similar to" if space.context is None else "is estimated to co-occur most with"
        )
        claim = f"{quoted(words)} {link}"
    return f"In {phrase_for(space)}, {claim} {quoted(named)}."
