import pytest

from support import MINILM, write_config
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.encoding.layers import choose_layers
from wordstrata.encoding.model import Model

MODELS = [Model("a/deep", "deep", None, "", 12), Model("a/flat", "flat", None, "", 5)]
WITHOUT = "flat has layers 0 to 5, so it is shown without "


@pytest.mark.parametrize(
    ("layers", "deep", "flat", "said"),
    [
        ("all", range(13), range(6), []),
        ([-1, "50%", "0%", "100%"], [0, 6, 12], [0, 3, 5], []),
        ([3, 7, -13], [0, 3, 7], [3], [WITHOUT + "layers 7, -13"]),
        ([10], [10], [5], [WITHOUT + "layer 10, and at its last layer instead"]),
    ],
)
def test_one_list_serves_models_of_different_depth(tmp_path, layers, deep, flat, said):
    notices = Notices()
    chosen = choose_layers(
        load_config(write_config(tmp_path, models=[MINILM], layers=layers)), MODELS, notices
    )
    assert chosen == [tuple(deep), tuple(flat)]
    assert list(map(str, notices.all())) == said


@pytest.mark.parametrize("layer", [13, -14])
def test_a_layer_that_no_model_has_is_refused(tmp_path, layer):
    config = load_config(write_config(tmp_path, models=[MINILM], layers=[1, layer]))
    with pytest.raises(UserError, match=f"layers has {layer}, but a/deep has layers 0 to 12"):
        choose_layers(config, MODELS, Notices())
