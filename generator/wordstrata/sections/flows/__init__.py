"""The flows section, which shows how the uses of a word form clusters from layer to layer.

Each layer is projected onto a plane, and ribbons join the clusters of neighbouring layers, as in
the LayerFlow paper. `results` computes the numbers, `tag_matches` finds which tags the clusters
match, and `pages` writes the site's files. Those modules are imported late, because a config must
be checked before NumPy loads.
"""

from typing import TYPE_CHECKING

from wordstrata.core.publications import Work
from wordstrata.sections import Section, check_orders, missing_studies
from wordstrata.sections.flows.settings import FlowsSettings

if TYPE_CHECKING:
    from wordstrata.run.plan import Plan
    from wordstrata.run.run import Run
    from wordstrata.site.writer import Site

_PAPER = Work(
    key="sevastjanova-layerflow",
    authors=("Sevastjanova, Rita", "Gerling, Robin", "Spinner, Thilo", "El-Assady, Mennatallah"),
    title="LayerFlow: Layer-wise Exploration of LLM Embeddings using Uncertainty-aware "
    "Interlinked Projections",
    details={
        "journal": "Computer Graphics Forum",
        "volume": "44",
        "number": "3",
        "year": "2025",
        "doi": "10.1111/cgf.70123",
    },
)
_CLUSTER_TEST = Work(
    key="liu-sigclust",
    authors=("Liu, Yufeng", "Hayes, David Neil", "Nobel, Andrew", "Marron, J. S."),
    title="Statistical Significance of Clustering for High-Dimension, Low-Sample Size Data",
    details={
        "journal": "Journal of the American Statistical Association",
        "volume": "103",
        "number": "483",
        "year": "2008",
        "doi": "10.1198/016214508000000454",
    },
)
_CLOSENESS = Work(
    key="vinh-clusterings",
    authors=("Vinh, Nguyen Xuan", "Epps, Julien", "Bailey, James"),
    title="Information Theoretic Measures for Clusterings Comparison: Variants, Properties, "
    "Normalization and Correction for Chance",
    details={
        "journal": "Journal of Machine Learning Research",
        "volume": "11",
        "number": "Oct",
        "year": "2010",
    },
)


def _check(plan: "Plan") -> None:
    from wordstrata.sections.flows.joint_studies import check_together

    check_orders(plan)
    if not plan.audit_scope:  # An audit chooses its words later.
        check_together(plan.config, [word.name for word in plan.corpus.words])


def _write(run: "Run", site: "Site") -> None:
    from wordstrata.sections.flows.pages import write

    write(run, site)


SECTION = Section(
    name="flows",
    title="Layer flows",
    write=_write,
    check=_check,
    missing_input=missing_studies,
    settings=FlowsSettings,
    papers=(_PAPER, _CLUSTER_TEST, _CLOSENESS),
    needs_pages=True,
    opt_in=False,
)
