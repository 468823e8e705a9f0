"""The base classes and field types from which all the tables of a config are defined."""

from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    model_validator,
)


def as_list(value: Any) -> Any:
    """Wrap a single value in a list, so that users may write `"a"` for `["a"]`."""
    return value if isinstance(value, list | tuple) else [value]


def _not_blank(word: str) -> str:
    if not word.replace("_", " ").strip():
        raise ValueError(f"has {word!r}, which is not a word, since _ stands for a space")
    return word


Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
"""A string that is not empty, with surrounding spaces removed."""
Word = Annotated[Text, AfterValidator(_not_blank)]
Whole = Annotated[int, Field(strict=True)]
"""An integer. Booleans, floats and numbers in quotes are refused."""
Texts = Annotated[list[Text], BeforeValidator(as_list)]
"""A list of `Text`, or a single one."""


class Table(BaseModel):
    """The base of every table in a config. It is immutable, and it refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)


class Named(Table):
    """A table that may also be written as just its name, so `"cell"` means `{name = "cell"}`."""

    name: Text

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        if not isinstance(value, str | dict | cls):
            raise ValueError(f"must be names in quotes, or tables with a name, not {value!r}")
        return {"name": value} if isinstance(value, str) else value

    def __str__(self) -> str:
        return self.name
