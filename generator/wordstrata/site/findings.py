"""The rows of a site's table of findings, in which each statistical test has one row.

Sections append a `FindingRow` to `Site.findings` for each test. The rows are published as the page
findings.html, as `data/findings.jsonl`, and as a LaTeX table.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from wordstrata.core.verdicts import Verdict
from wordstrata.site.latex import latex_table

HEADINGS = ("Word", "Model", "Finding", "Verdict", "Effect", "95% interval", "Baseline")
VERDICT_TEXTS: dict[Verdict, str] = {
    "supported": "supported",
    "confounded": "confounded",
    "absent": "no effect",
    "unclear": "cannot tell",
}


@dataclass(frozen=True, kw_only=True)
class FindingRow:
    """The result of one test, with its verdict, effect size, confidence interval and baseline.

    All text is plain, without HTML. An empty `word` means that the test is about all the words
    together.
    """

    section: str
    word: str = ""
    model: str = ""
    tag: str | None = None
    """The tag that the finding is about, if it is about one."""
    verdict: Verdict
    claim: str
    """The result in a few words, such as "Grouped by sense from layer 3 on"."""
    measure: str
    """What `effect` is, such as "neighbours with the same sense"."""
    effect: float
    interval: tuple[float, float] | None = None
    """The 95% confidence interval of `effect`."""
    baseline: tuple[str, float] | None = None
    """The name and score of the confound or strongest baseline, such as ("document", 0.6)."""
    style: str = "{:.0%}"
    """The format string for the effect, its interval and the baseline's score."""
    link: str
    """The address of the page that shows the result, with the fragment that opens the view."""

    @property
    def verdict_text(self) -> str:
        """The verdict as readers see it, such as "cannot tell"."""
        return VERDICT_TEXTS[self.verdict]

    @property
    def effect_text(self) -> str:
        """The effect size, formatted with `style`."""
        return self._number(self.effect)

    @property
    def interval_text(self) -> str:
        """The confidence interval, such as "61% to 78%", or "" if there is none."""
        return " to ".join(map(self._number, self.interval or ()))

    @property
    def baseline_text(self) -> str:
        """The baseline, such as "60% (document)", or "" if there is none."""
        return f"{self._number(self.baseline[1])} ({self.baseline[0]})" if self.baseline else ""

    @property
    def cells(self) -> tuple[str, ...]:
        """The text under each of `HEADINGS`."""
        effect = f"{self.effect_text} {self.measure}"
        figures = effect, self.interval_text, self.baseline_text
        return self.word, self.model, self.claim, self.verdict_text, *figures

    @property
    def record(self) -> dict[str, object]:
        """A line of `findings.jsonl`."""
        (low, high), (baseline, baseline_effect) = (
            self.interval or (None, None),
            self.baseline or (None, None),
        )
        told = {
            "section": self.section,
            "word": self.word,
            "model": self.model,
            "tag": self.tag,
            "claim": self.claim,
            "verdict": self.verdict,
            "measure": self.measure,
        }
        figures = {"effect": self.effect, "low": low, "high": high}
        # Released data files call the baseline "rival", and their fields never change.
        compared = {"rival": baseline, "rival_effect": baseline_effect}
        return told | figures | compared | {"page": self.link}

    def _number(self, value: float) -> str:
        """Format a number with a true minus sign, and with no sign if it rounds to zero."""
        text = self.style.format(value)
        is_zero = not any(digit in text for digit in "123456789")
        return text.lstrip("+-") if is_zero else text.replace("-", "−")


def by_word(rows: Sequence[FindingRow]) -> list[FindingRow]:
    """Put each word's rows together, and otherwise keep the rows in their order."""
    words = list(dict.fromkeys(row.word for row in rows))
    return sorted(rows, key=lambda row: words.index(row.word))


def findings_latex(rows: Sequence[FindingRow]) -> str:
    """Return the table of findings as LaTeX that needs no extra package."""
    widths = (0.07, 0.11, 0.2, 0.09, 0.14, 0.09, 0.1)
    caption = "Findings. The baseline is the score of chance or of another explanation."
    cells = (row.cells for row in by_word(rows))
    return latex_table(HEADINGS, cells, widths, caption, "findings", "table*")
