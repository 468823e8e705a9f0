"""The pydantic models that define and check the keys of a user's TOML config.

`Config` is the whole file, and each other class is one of its tables. Keys that only one section
reads are defined in that section. The docstring under each field is published in docs/config.md and
in the JSON Schema, so it is written for users. Nothing here may import NumPy, so that a faulty
config is reported at once.
"""

from wordstrata.settings.corpus import CorpusSettings, SourceSettings, WordSettings
from wordstrata.settings.models import ModelSettings, TaggerSettings
from wordstrata.settings.top_level import Config

__all__ = [
    "Config",
    "CorpusSettings",
    "ModelSettings",
    "SourceSettings",
    "TaggerSettings",
    "WordSettings",
]
