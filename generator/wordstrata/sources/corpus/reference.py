"""Opens a reference corpus: a second corpus, such as SemCor, whose labels are trusted.

A label audit and a tagger learn from its labels, and induced senses take definitions from it.
"""

from collections.abc import Sequence
from pathlib import PurePath

from wordstrata.core.records import Notices
from wordstrata.settings import Config, SourceSettings
from wordstrata.settings.corpus import CorpusSettings
from wordstrata.sources.corpus.corpus_files import CorpusFiles

_ALWAYS_INHERITED = {"match", "on_error"}
"""The `[corpus]` keys that hold for a reference corpus too."""
_OF_A_FORMAT = {
    "format",
    "columns",
    "fields",
    "marker",
    "first_token",
    "token_split",
    "offsets",
    "encoding",
}
"""The `[corpus]` keys that hold for a reference only if it has the same file extension."""


def open_reference(config: Config, paths: Sequence[str], key: str, notices: Notices) -> CorpusFiles:
    """Find the files of the reference corpus at `paths`, and detect their formats.

    `key` is the config key that lists the paths, for messages. A file with the same extension as
    the main corpus is read with the same options, such as `corpus.columns`.
    """
    assert config.corpus
    own, sources = config.corpus.each_source()[0], []
    for number, written in enumerate(paths, 1):
        is_dataset = written == "semcor" and not config.locate(written).exists()
        suffix = PurePath(written).suffix
        is_alike = own.path and PurePath(own.path[0]).suffix == suffix and own.format != "text"
        keys = _ALWAYS_INHERITED | (_OF_A_FORMAT if is_alike and not is_dataset else set())
        place = {"dataset": written} if is_dataset else {"path": [written]}
        values = own.model_dump(include=keys) | place | {"name": f"reference{number}"}
        sources.append(SourceSettings.model_validate(values))
    return CorpusFiles(config, notices, CorpusSettings(sources=sources), key)
