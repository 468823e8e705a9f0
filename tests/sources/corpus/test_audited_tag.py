"""Which column an audit takes for the labels."""

import pytest

from small_studies import write_study
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.run.plan import make_plan


@pytest.mark.parametrize(("roles", "tag"), [({}, "label"), ({"label": "ignored"}, "class")])
def test_the_roles_of_columns_decide_which_tag_is_audited(tmp_path, real_model, roles, tag):
    rows = [
        {"word": word, "text": f"The {word} of line {row}."}
        | {"label": ("red", "blue")[row % 2], "class": ("big", "small")[row // 2 % 2]}
        for word in ("bank", "cell", "plant", "state")
        for row in range(24)
    ]
    config = write_study(tmp_path, rows, corpus={"roles": roles}, words="all", models=[real_model])
    assert make_plan(load_config(config), Cache()).audit_scope.shared_tag == tag
