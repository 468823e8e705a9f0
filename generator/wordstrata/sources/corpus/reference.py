"""The trusted corpus that an audit also learns from."""

from pathlib import PurePath

from wordstrata.core.records import Notices
from wordstrata.settings import Config, SourceSettings
from wordstrata.settings.corpus import CorpusSettings
from wordstrata.sources.corpus.corpus_files import CorpusFiles

_ALWAYS_INHERITED = {"match", "on_error"}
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


def open_reference(config: Config, notices: Notices) -> CorpusFiles | None:
    """Find `audit.reference`. Files with the corpus's own ending are read with its keys."""
    if not (config.audit and config.corpus and config.audit.reference):
        return None
    own, sources = config.corpus.each_source()[0], []
    for number, written in enumerate(config.audit.reference, 1):
        is_dataset = written == "semcor" and not config.locate(written).exists()
        is_alike = own.path and PurePath(own.path[0]).suffix == PurePath(written).suffix
        keys = _ALWAYS_INHERITED | (_OF_A_FORMAT if is_alike and not is_dataset else set())
        place = {"dataset": written} if is_dataset else {"path": [written]}
        values = own.model_dump(include=keys) | place | {"name": f"reference{number}"}
        sources.append(SourceSettings.model_validate(values))
    return CorpusFiles(config, notices, CorpusSettings(sources=sources), "audit.reference")
