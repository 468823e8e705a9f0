"""Joins several words into one study, so that their uses are projected into the same pictures.

The config asks for this with `flows.together`.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.labels import Labelling, Tag
from wordstrata.core.records import Word
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.sections.flows.settings import FlowsSettings
from wordstrata.settings import Config
from wordstrata.studies.built_in_tags import built_in_tags

# No corpus has a tag of this name, because a column called "word" says which word a row is about.
_WORD_TAG = "word"


def check_together(config: Config, known: Collection[str]) -> None:
    """Raise a `UserError` if `flows.together` names a word that is not among the `known` words."""
    for names in config.table(FlowsSettings).together:
        for name in names:
            if name not in known:
                raise UserError(
                    f"{config.file}: flows.together has {name!r}, which is not a studied word. "
                    f"Add it to words.{did_you_mean(name, known)}"
                )


def joint_studies(run: Run) -> Iterator[tuple[Study, list[Tag]]]:
    """Yield a study with its tags for each model and each list in `flows.together`."""
    words = {word.name: word for word in run.corpus.words}
    check_together(run.config, words)
    for names in run.config.table(FlowsSettings).together:
        word = _joint_word([words[name] for name in names])
        tags = Labelling(replace(run.corpus, words=(word,)), None, built_in_tags).tags(word)
        for parts in zip(*(run.studies_of(words[name]) for name in names), strict=True):
            remarks = sum((Counter(part.remarks) for part in parts), Counter[str]())
            study = replace(parts[0], word=word, remarks=remarks)
            study = replace(study, file=study.file.with_name(f"together-{study.key}.npy"))
            np.save(study.file, np.concatenate([part.vectors() for part in parts]))
            yield study, tags


def _joint_word(words: list[Word]) -> Word:
    """Merge the uses of several words, and tag each use with the word that it came from."""
    uses = tuple(
        replace(use, id=f"{word.name}/{use.id}", tags={**use.tags, _WORD_TAG: word.name})
        for word in words
        for use in word.instances
    )
    return Word(
        " + ".join(word.name for word in words), uses, len(uses), _WORD_TAG, roles=words[0].roles
    )
