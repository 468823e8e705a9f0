"""Defines the `[change]` table of a config, which compares words between periods or domains.

It is defined here, outside its section, because it also decides how the corpus is sampled.
"""

from typing import Annotated, Any

from pydantic import Field, field_validator

from wordstrata.settings.values import Table, Text, Texts, Whole


class ChangeSettings(Table):
    """Which periods or domains are compared, to find words whose meaning changed."""

    by: Text = "grouping"
    """The tag that says which period or domain each use belongs to. To compare corpora that you
    have combined, use the tag `source`."""
    bins: Annotated[Whole, Field(ge=1)] | list[Whole] | None = None
    """Treats that tag as a year, and groups the years into periods. Give the length of a period,
    such as `10`, or the years in which a new period starts, such as `[1900, 1950]`."""
    values: Texts = []
    """The periods or domains to compare. List periods from the earliest, unless their names contain
    years. Default: all, ordered by their dates, numbers or names such as `old` and `new`."""
    min_instances: Annotated[Whole, Field(ge=3)] | None = None
    """How many uses a word needs in a period for that period to be compared. Default: 5. With
    `words = "all"`, a word needs 20 uses in every period by default."""
    pages: Annotated[Whole, Field(ge=1)] = 20
    """With `words = "all"`: how many of the most changed words get pages."""
    gold: Texts = []
    """Tables of correct answers to score the results against, with the columns `word` and `score`,
    or `id` and `cluster`. Default: those that come with a DWUG corpus."""
    language: Annotated[str, Field(pattern=r"^[a-z]+$")] = "english"
    """The name of the answer files that are written for SemEval-2020 Task 1. It affects no result.
    """

    @property
    def period_tag(self) -> str:
        """The tag that holds a use's period, once its years are put into bins."""
        return f"{self.by} period" if self.bins else self.by

    @field_validator("values", mode="before")
    @classmethod
    def _as_text(cls, value: Any) -> Any:
        """Accept years without quotes, and refuse a single or a repeated value."""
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
