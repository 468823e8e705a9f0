"""What the pages say of a study: where its uses part, and which projection to trust."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property, partial

from wordstrata.core import verdicts
from wordstrata.core.labels import GREY, Tag
from wordstrata.encoding.studies import Study
from wordstrata.sections.flows.analysis.cluster_names import ClusterName
from wordstrata.sections.flows.analysis.fidelity import Fidelity
from wordstrata.sections.flows.results import StudyFlows
from wordstrata.sections.flows.tag_matches import TagMatches
from wordstrata.sections.flows.thumbnail import Thumbnail, draw_thumbnail
from wordstrata.site.findings import FindingRow

METHOD_TITLES = {"pca": "PCA", "umap": "UMAP", "aligned-umap": "Aligned UMAP"}


def page_of(study: Study) -> str:
    return f"flows-{study.key}.html"


@dataclass(frozen=True)
class FlowsReport:
    study: Study
    tags: list[Tag]
    matches: TagMatches
    fidelities: dict[str, dict[int, Fidelity]]
    """By method's title, and then by layer."""
    names: dict[int, list[ClusterName | None]]
    """By layer, for each supported cluster."""
    dominant: dict[int, float]
    """For the layers in which a few dimensions carry most of the cosine: their share."""

    @classmethod
    def of(cls, flows: StudyFlows, tags: list[Tag], matches: TagMatches) -> "FlowsReport":
        full = dict(zip(flows.study.layers, flows.full, strict=True))
        grades = {
            METHOD_TITLES[method]: {
                n: plane.fidelity for n, plane in zip(full, planes, strict=True)
            }
            for method, planes in flows.projected.items()
        }
        names = {layer: space.clusters.names for layer, space in full.items()}
        dominant = {layer: space.dominant for layer, space in full.items() if space.dominant}
        return cls(flows.study, tags, matches, grades, names, dominant)

    @property
    def page(self) -> str:
        return page_of(self.study)

    def best_at(self, layer: int) -> str:
        return max(self.fidelities, key=lambda method: self.fidelities[method][layer].score)

    @property
    def best(self) -> str:
        """The method that keeps near neighbours best in the most layers."""
        return Counter(map(self.best_at, self.tested or self.study.layers)).most_common(1)[0][0]

    @property
    def tested(self) -> list[int]:
        """The layers with enough different vectors to put a projection to the test."""
        by_layer = next(iter(self.fidelities.values()))
        return [layer for layer, fidelity in by_layer.items() if fidelity.grade != "untested"]

    def count(self, method: str, grade: str) -> int:
        return sum(fidelity.grade == grade for fidelity in self.fidelities[method].values())

    def layers_with_artefacts(self, method: str) -> list[int]:
        """Return the layers in which a method draws islands that the full space does not have."""
        return [layer for layer, fidelity in self.fidelities[method].items() if fidelity.artefacts]

    @property
    def main_tag(self) -> Tag | None:
        """The tag that the study is about, if it has labels to follow."""
        main = (tag for tag in self.tags if tag.name == self.study.word.main_tag)
        return next((tag for tag in main if tag.is_testable), None)

    @property
    def picture_tag(self) -> Tag | None:
        """The tag that the deepest clusters follow, or else the first."""
        best_tags = [layer.best_tags[0] for layer in self.matches.clustered if layer.best_tags]
        return best_tags[-1] if best_tags else next(iter(self.tags), None)

    @cached_property
    def thumbnail(self) -> Thumbnail:
        layers, tag = [layer.support.labels for layer in self.matches.layers], self.picture_tag
        return draw_thumbnail(layers, tag.colours() if tag else [GREY] * len(layers[0]))

    def finding(self) -> FindingRow | None:
        """Return the overview's row, which is about the opening layer, if that could be tested."""
        opening, study = self.matches.opening, self.study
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
        if not opening.best_tags:
            claim = f"Clusters that follow no tag {where}"
            return row(
                claim=claim, verdict="supported", measure="clusters", effect=count, style="{:.0f}"
            )
        (closest, effect), *others = opening.ranking
        grouping = self.matches.groupings[closest.name]
        claim = f"Clusters {where} are closest to "
        claim += " or ".join(tag.title for tag in opening.best_tags)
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
            interval=self.matches.interval,
            baseline=(others[0][0].title, others[0][1]) if others else ("chance", 0),
            style="{:.2f}",
        )
