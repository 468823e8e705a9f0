"""Sums up one word's clusters and projections for the templates and the table of findings."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, partial

from wordstrata.analysis.statistics.baselines import sorted_agreement
from wordstrata.analysis.statistics.label_codes import LabelCodes
from wordstrata.core.labels import GREY, Tag
from wordstrata.encoding.studies import Study
from wordstrata.sections.flows.analysis.cluster_names import ClusterName
from wordstrata.sections.flows.analysis.fidelity import Fidelity
from wordstrata.sections.flows.results import StudyFlows
from wordstrata.sections.flows.tag_matches import TagClaim, TagMatches
from wordstrata.sections.flows.thumbnail import Thumbnail, draw_thumbnail
from wordstrata.site.findings import FindingRow

METHOD_TITLES = {"pca": "PCA", "umap": "UMAP", "aligned-umap": "Aligned UMAP"}


def page_of(study: Study) -> str:
    """Return the file name of a study's flows page."""
    return f"flows-{study.key}.html"


@dataclass(frozen=True)
class FlowsReport:
    """What the pages say about one word in one model, without the coordinates of its uses."""

    study: Study
    tags: list[Tag]
    matches: TagMatches
    fidelities: dict[str, dict[int, Fidelity]]
    """The grade of each picture, by the method's title and then by layer."""
    names: dict[int, list[ClusterName | None]]
    """By layer, the name of each cluster that the test finds."""
    dominant: dict[int, float]
    """By layer, the share of the cosine similarity that three dimensions give, where it is over
    half."""
    matrix: FindingRow | None
    """What the matrices found about the main tag of the same word and model, if they tested it."""

    @classmethod
    def of(
        cls, flows: StudyFlows, tags: list[Tag], matches: TagMatches, findings: Iterable[FindingRow]
    ) -> "FlowsReport":
        """Keep the parts of `flows` that the pages need, so that the large arrays can be freed.

        `findings` are those of the sections written so far.
        """
        word = flows.study.word
        wanted = ("matrices", word.name, flows.study.model.label, word.main_tag)
        rows = (row for row in findings if (row.section, row.word, row.model, row.tag) == wanted)
        full = dict(zip(flows.study.layers, flows.full, strict=True))
        grades = {
            METHOD_TITLES[method]: {
                n: plane.fidelity for n, plane in zip(full, planes, strict=True)
            }
            for method, planes in flows.projected.items()
        }
        names = {layer: space.clusters.names for layer, space in full.items()}
        dominant = {layer: space.dominant for layer, space in full.items() if space.dominant}
        return cls(flows.study, tags, matches, grades, names, dominant, next(rows, None))

    @property
    def page(self) -> str:
        return page_of(self.study)

    @property
    def folder(self) -> str:
        """The folder of the files that the study's flows page loads."""
        return f"view/{self.study.key}/flows"

    def best_at(self, layer: int) -> str:
        """Return the title of the method that keeps nearest neighbours best in a layer."""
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
        """Count the layers in which a method has a grade."""
        return sum(fidelity.grade == grade for fidelity in self.fidelities[method].values())

    def layers_with_artefacts(self, method: str) -> list[int]:
        """Return the layers in which a method draws clusters that the test does not find."""
        return [layer for layer, fidelity in self.fidelities[method].items() if fidelity.artefacts]

    @property
    def main_tag(self) -> Tag | None:
        """The tag that the study is about, usually the sense, if its labels can be tested."""
        main = (tag for tag in self.tags if tag.name == self.study.word.main_tag)
        return next((tag for tag in main if tag.is_testable), None)

    @property
    def main_claims(self) -> list[TagClaim]:
        """The claims of the page's headline. An `inner_tag` needs no claim of its own."""
        return self.matches.main_claims(None if self.inner_tag else self.main_tag)

    @property
    def picture_tag(self) -> Tag | None:
        """The tag that colours the pictures at first: the one that the headline starts with."""
        claims = [claim for claim in (self.opening_claim, *self.main_claims) if claim]
        return claims[0].tags[0] if claims else next(iter(self.tags), None)

    @property
    def grouped_tag(self) -> Tag | None:
        """The main tag, if the matrices found that the uses group by it."""
        return self.main_tag if self.matrix and self.matrix.verdict == "supported" else None

    @cached_property
    def inner_tag(self) -> Tag | None:
        """The main tag, if the uses group by it inside the opening layer's clusters by another tag.

        They do if neighbours in the matrix share a label clearly more often than they would if each
        cluster were shuffled. If not, the clusters may be parts of the groups instead.
        """
        tag, claim, interval = (
            self.grouped_tag,
            self.opening_claim,
            self.matrix and self.matrix.interval,
        )
        if not (tag and claim and interval) or claim.verdict != "supported" or tag in claim.tags:
            return None
        shuffled = sorted_agreement(LabelCodes.of(tag.values), self.matches.opening.support.labels)
        return tag if shuffled is not None and interval[0] > shuffled else None

    @cached_property
    def thumbnail(self) -> Thumbnail:
        """The small Sankey diagram for the overview and the gallery."""
        layers, tag = [layer.support.labels for layer in self.matches.layers], self.picture_tag
        return draw_thumbnail(layers, tag.colours() if tag else [GREY] * len(layers[0]))

    def link(self, layer: int, tag: Tag | None = None) -> str:
        """Return the address of the page with a layer in sight, and coloured by a tag."""
        colour = f"tag:{self.tags.index(tag)}" if tag else "cluster:full"
        return f"{self.page}#colour={colour}&layer={layer}"

    @property
    def opening_claim(self) -> TagClaim | None:
        """The claim about the opening layer, if that has clusters that follow a tag."""
        opening = self.matches.opening
        return self.matches.claim_about([opening]) if opening.best_tags else None

    @property
    def opening_clause(self) -> str:
        """What the test finds in the opening layer, without naming the word, model or layer."""
        if self.matches.opening.support.count == 1:
            return "a test finds no separate clusters of uses"
        if not (claim := self.opening_claim):
            return "the uses split into clusters, but we cannot say what sets the clusters apart"
        inside = ""
        if self.inner_tag:
            inside = f", and group by {self.inner_tag.title} inside those clusters"
        return f"the uses {claim.verb} {claim.titles}{inside}{claim.caveat}"

    def finding(self) -> FindingRow | None:
        """Return the row of the table of findings, or None if the opening layer is untested."""
        opening, study, claim = self.matches.opening, self.study, self.opening_claim
        if not opening.support.tested:
            return None
        row = partial(
            FindingRow,
            section="flows",
            word=study.word.name,
            model=study.model.label,
            claim=f"In layer {opening.layer}, {self.opening_clause}",
        )
        if not claim:
            row = partial(row, effect=opening.support.count, style="{:.0f}")
            if opening.support.count == 1:
                link = self.link(opening.layer, next(iter(self.tags), None))
                return row(verdict="unclear", measure="cluster", link=link)
            return row(verdict="supported", measure="clusters", link=self.link(opening.layer))
        (closest, effect), *others = opening.ranking
        return row(
            link=self.link(opening.layer, closest),
            tag=closest.name,
            verdict=claim.verdict,
            measure=f"adjusted mutual information with {closest.title} (1 is a perfect match)",
            effect=effect,
            interval=self.matches.interval,
            baseline=(others[0][0].title, others[0][1]) if others else ("chance", 0),
            style="{:.2f}",
        )
