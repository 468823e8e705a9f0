"""What the pages say of a study: where its uses part, and which projection to trust."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property, partial

from wordstrata.core import verdicts
from wordstrata.core.labels import GREY, Tag
from wordstrata.encoding.studies import Study
from wordstrata.sections.flows.analysis.summaries import Summary
from wordstrata.sections.flows.analysis.verdicts import Verdict
from wordstrata.sections.flows.parting import Parting
from wordstrata.sections.flows.results import Flows
from wordstrata.sections.flows.thumbnail import Thumbnail, draw_thumbnail
from wordstrata.site.findings import FindingRow

METHOD_TITLES = {"pca": "PCA", "umap": "UMAP", "aligned-umap": "Aligned UMAP"}


def page_of(study: Study) -> str:
    return f"flows-{study.key}.html"


@dataclass(frozen=True)
class Report:
    study: Study
    tags: list[Tag]
    parting: Parting
    verdicts: dict[str, dict[int, Verdict]]
    """By method's title, and then by layer."""
    names: dict[int, list[Summary | None]]
    """By layer, for each supported cluster."""
    dominant: dict[int, float]
    """For the layers in which a few dimensions carry most of the cosine: their share."""

    @classmethod
    def of(cls, flows: Flows, tags: list[Tag], parting: Parting) -> "Report":
        full = dict(zip(flows.study.layers, flows.full, strict=True))
        grades = {
            METHOD_TITLES[method]: {n: it.verdict for n, it in zip(full, planes, strict=True)}
            for method, planes in flows.projected.items()
        }
        names = {layer: it.clusters.summaries for layer, it in full.items()}
        dominant = {layer: it.dominant for layer, it in full.items() if it.dominant}
        return cls(flows.study, tags, parting, grades, names, dominant)

    @property
    def page(self) -> str:
        return page_of(self.study)

    def best_at(self, layer: int) -> str:
        return max(self.verdicts, key=lambda method: self.verdicts[method][layer].score)

    @property
    def best(self) -> str:
        """The method that keeps near neighbours best in the most layers."""
        return Counter(map(self.best_at, self.tested or self.study.layers)).most_common(1)[0][0]

    @property
    def tested(self) -> list[int]:
        """The layers with enough different vectors to put a projection to the test."""
        by_layer = next(iter(self.verdicts.values()))
        return [layer for layer, verdict in by_layer.items() if verdict.grade != "untested"]

    def count(self, method: str, grade: str) -> int:
        return sum(verdict.grade == grade for verdict in self.verdicts[method].values())

    def with_own_islands(self, method: str) -> list[int]:
        """Return the layers in which a method draws islands that the full space does not have."""
        return [layer for layer, verdict in self.verdicts[method].items() if verdict.invented]

    @property
    def main_tag(self) -> Tag | None:
        """The tag that the study is about, if it has labels to follow."""
        main = (tag for tag in self.tags if tag.name == self.study.word.main_tag)
        return next((tag for tag in main if tag.is_testable), None)

    @property
    def picture_tag(self) -> Tag | None:
        """The tag that the deepest clusters follow, or else the first."""
        leaders = [it.leaders[0] for it in self.parting.parted if it.leaders]
        return leaders[-1] if leaders else next(iter(self.tags), None)

    @cached_property
    def thumbnail(self) -> Thumbnail:
        layers, tag = [it.support.labels for it in self.parting.layers], self.picture_tag
        return draw_thumbnail(layers, tag.colours() if tag else [GREY] * len(layers[0]))

    def finding(self) -> FindingRow | None:
        """Return the overview's row, which is about the opening layer, if that could be tested."""
        opening, study = self.parting.opening, self.study
        count, where = opening.support.count, f"at layer {opening.layer}"
        if not opening.support.tested:
            return None
        row = partial(
            FindingRow,
            section="flows",
            word=study.word.name,
            model=study.model.label,
            link=self.page,
        )
        if count == 1:
            claim = f"No separate clusters were found {where}"
            return row(claim=claim, verdict="unclear", measure="cluster", effect=1, style="{:.0f}")
        if not opening.leaders:
            claim = f"Clusters that follow no tag {where}"
            return row(
                claim=claim, verdict="supported", measure="clusters", effect=count, style="{:.0f}"
            )
        (closest, effect), *others = opening.ranking
        grouping = self.parting.groupings[closest.name]
        claim = f"Clusters {where} are closest to "
        claim += " or ".join(tag.title for tag in opening.leaders)
        verdict: verdicts.Verdict = "supported"
        if grouping.confound:
            verdict = "confounded"
            claim += f", but {grouping.confound.title} could explain that"
        elif opening.layer not in grouping.significant:
            verdict, claim = "unclear", f"{claim}, but that could be chance"
        return row(
            claim=claim,
            link=f"{self.page}#colour=tag:{self.tags.index(closest)}",
            tag=closest.name,
            verdict=verdict,
            measure="adjusted mutual information",
            effect=effect,
            interval=self.parting.interval,
            rival=(others[0][0].title, others[0][1]) if others else ("chance", 0),
            style="{:.2f}",
        )
