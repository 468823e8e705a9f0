"""The keys of the change section. They also decide how words are sampled."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from wordstrata.settings.values import Table, Text, Texts, Whole


class ChangeSettings(Table):
    by: Text = "grouping"
    """The tag that holds the period or domain. Several corpora have the tag `source`."""
    bins: Annotated[Whole, Field(ge=1)] | list[Whole] | None = None
    """Reads that tag as a year: a period's length, or the years in which a new one starts."""
    values: Texts = []
    """The periods or domains to compare, in the order of time unless their years give it. Default:
    all, ordered by their dates, numbers or names such as `old` and `new`."""
    min_instances: Annotated[Whole, Field(ge=3)] | None = None
    """The fewest uses of a word in a period that is compared. Default: 5, or 20 in each period
    with `words = "all"`."""
    pages: Annotated[Whole, Field(ge=1)] = 20
    """With `words = "all"`: how many of the most changed words get pages."""
    gold: Texts = []
    """Tables of `word` and `score`, or of `id` and `cluster`. Default: a DWUG release's own."""
    language: Annotated[str, Field(pattern=r"^[a-z]+$")] = "english"
    """Only names the answer files of SemEval-2020 Task 1."""

    @property
    def period_tag(self) -> str:
        """The tag that holds a use's period, once its years are put into bins."""
        return f"{self.by} period" if self.bins else self.by

    @field_validator("values", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        if not isinstance(value, list):
            return value
        values = [str(item) if type(item) is int else item for item in value]
        if len(values) == 1 or any(values.count(item) > 1 for item in values):
            raise ValueError("must list two or more different values")
        return values

    @field_validator("bins", mode="before")
    @classmethod
    def _length_or_years(cls, value: Any) -> Any:
        numbers = value if isinstance(value, list) else [value]
        are_whole = numbers and all(type(number) is int and number > 0 for number in numbers)
        if value is not None and not (are_whole and numbers == sorted(set(numbers))):
            raise ValueError("must be a number of years, or rising years such as [1900, 1950]")
        return value
