"""`SpaceInputs`, the bundle of things that building a space needs."""

from dataclasses import dataclass

from wordstrata.compute.cache import Cache
from wordstrata.core.records import Corpus, Notices
from wordstrata.encoding.model import Model
from wordstrata.settings import Config


@dataclass(frozen=True)
class SpaceInputs:
    """The parts of a run that spaces are built from. This package cannot import `Run` itself."""

    config: Config
    corpus: Corpus
    models: tuple[Model, ...]
    cache: Cache
    notices: Notices
