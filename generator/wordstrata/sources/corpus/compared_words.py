"""Chooses the words and uses on which models are compared, when the config says `words = "all"`.

The comparison measures how well each model separates a word's labels, usually its senses. So a word
is only useful if two of its labels have enough uses.
"""

from collections.abc import Mapping
from dataclasses import replace

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices, Word, split_labels
from wordstrata.settings import Config
from wordstrata.sources.corpus.main_tag import SENSE_TAGS, TagCounts, likely_main_tag
from wordstrata.sources.corpus.sampling import equal_shares, sample_across_documents, unsampled_word
from wordstrata.sources.corpus.store import CorpusStore
from wordstrata.sources.whole_words import is_plain


def compared_words(
    store: CorpusStore, tags: Mapping[str, TagCounts], config: Config, notices: Notices
) -> tuple[list[Word], dict[str, int]]:
    """Return the sampled words to compare on, and the number of words left out for each reason.

    A word needs `compare.min_uses` uses of each of two labels. The words whose second commonest
    label has the most uses come first. In a corpus with no labels, the most frequent ordinary words
    are taken. `tags` has each word's counts of labels.
    """
    assert config.corpus
    fewest, most = config.compare.min_uses, config.corpus.max_instances
    tag = _compared_tag(tags, config)
    if tag:
        sizes = {name: _attested_labels(counts, tag, fewest) for name, counts in tags.items()}
        # Words are ranked by the number of uses of their second commonest label.
        strengths = {name: list(n.values())[1] for name, n in sizes.items() if len(n) > 1}
        wanted = f"two {tag} labels with at least {fewest:,} uses each"
        lacking, ranking = f"do not have {wanted}", "by the uses of their second commonest label"
    else:
        sizes = {name: {"": total} for name, total in store.totals.items()}
        strengths = {name: n for name, n in store.totals.items() if n >= fewest and is_plain(name)}
        wanted = f"{fewest:,} uses"
        lacking, ranking = f"are numbers or signs, or have fewer than {wanted}", "by frequency"
        notices.add("The corpus has no labels, so its most frequent words are compared")
    if not strengths:
        raise UserError(
            f"{config.file}: none of the corpus's {len(tags):,} words has {wanted}. Lower "
            "compare.min_uses, or name the labels in review.tag. A table needs a word column."
        )
    ranked = sorted(strengths, key=lambda name: (-strengths[name], -store.totals[name], name))
    names = ranked[: config.compare.words]
    reasons = {
        lacking: len(tags) - len(ranked),
        f"are not among the top {len(names):,} {ranking}": len(ranked) - len(names),
    }
    left_out = {reason: count for reason, count in reasons.items() if count}
    for reason, count in left_out.items():
        notices.add(f"Not compared: {count:,} of {len(tags):,} words, which {reason}")
    if tag and most < 2 * fewest:
        notices.add(
            f"A word's sample has at most {most:,} uses, too few to keep {wanted}",
            remedy="Raise corpus.max_instances",
        )
    words = []
    for name in names:
        labels = dict(list(sizes[name].items())[: max(2, most // fewest)])
        quotas = equal_shares(labels, most, config.seed)
        uses = sample_across_documents(store.uses_of(name), tag, quotas, config.roles, config.seed)
        words.append(replace(unsampled_word(name, tags[name], tag, config.roles), instances=uses))
    return words, left_out


def _compared_tag(tags: Mapping[str, TagCounts], config: Config) -> str | None:
    """Return the one tag by which all words are compared, or None if the corpus has no labels."""
    known = {tag for word in tags.values() for tag in word.counts}
    # If every word has just one sense, the corpus still counts as labelled, and no word qualifies.
    senses = next((tag for tag in SENSE_TAGS if tag in known), None)
    return config.review.tag or likely_main_tag(tags.values(), roles=config.roles) or senses


def _attested_labels(word: TagCounts, tag: str, fewest: int) -> dict[str, int]:
    """Count the uses of each label that has at least `fewest`, the commonest first.

    A use with several labels counts for none of them.
    """
    counts: Mapping[str, int] = word.counts.get(tag, {})
    enough = (
        label for label in counts if counts[label] >= fewest and len(split_labels(label)) == 1
    )
    return {label: counts[label] for label in sorted(enough, key=lambda n: (-counts[n], n))}
