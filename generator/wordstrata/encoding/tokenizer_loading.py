"""Loads a model's tokenizer, and checks that it splits text as it did when the model was saved.

transformers can silently substitute defaults or its own rules, such as lower-casing for a cased
model. The vectors would then be wrong, with no sign of it.
"""

from typing import Any

import tokenizers
import transformers

from wordstrata.core.errors import UserError
from wordstrata.core.progress import say
from wordstrata.encoding.hub import TOKENIZER_SETTINGS, complete_tokenizer, files_of, settings_in
from wordstrata.encoding.model import Model
from wordstrata.encoding.pretrained import plain_errors, pretrained
from wordstrata.encoding.remote_code import check_remote_code

_TOKENS_WITHOUT_FILES = 2
# An uncased vocabulary has capitals only in a few special tokens.
_SHARE_WITH_CAPITALS = 0.02
_OWN_WORDS = 40
_SAMPLE = "A café opened in 1984, and the Cells of Zürich didn't divide."


def load_tokenizer(model: Model) -> Any:
    """Return a model's fast tokenizer, or raise `UserError` if it is missing or would mislead.

    If transformers' class disagrees with the saved tokenizer.json, that file is used as it is.
    """
    if not model.folder:
        complete_tokenizer(model)
    check_remote_code(model, TOKENIZER_SETTINGS)
    tokenizer = _load(transformers.AutoTokenizer, model)
    if not tokenizer.is_fast:
        raise UserError(
            f"{model.name} has no fast tokenizer, so its tokens have no character offsets. "
            "Use a version of the model that has a tokenizer.json."
        )
    if not _has_vocabulary(tokenizer):
        raise UserError(f"{model.name} has no tokenizer files. Save its tokenizer beside it.")
    stated, file = settings_in(model, TOKENIZER_SETTINGS), files_of(model) / "tokenizer.json"
    if not file.is_file():
        if "do_lower_case" not in stated and _lowers_a_cased_vocabulary(tokenizer):
            raise UserError(
                f"The vocabulary of {model.name} has capitals, but its tokenizer would lower-case "
                f'every text by default. Put "do_lower_case": false in its {TOKENIZER_SETTINGS}.'
            )
        return tokenizer
    with plain_errors(model):
        saved = tokenizers.Tokenizer.from_file(str(file))
        if model.trust_remote_code or _splits_alike(tokenizer, saved, stated):
            return tokenizer
    # A class of transformers takes only the vocabulary from the file, and has its own rules.
    say(
        f"Note: transformers' {type(tokenizer).__name__} splits text differently from the "
        f"tokenizer.json of {model.name}, so that file is used as it is."
    )
    kept = {"model_input_names": tokenizer.model_input_names, **tokenizer.special_tokens_map}
    return _load(transformers.PreTrainedTokenizerFast, model, **kept)


def _load(loader: Any, model: Model, **options: Any) -> Any:
    # Spelled out in a corpus, "[SEP]" is ordinary text.
    return pretrained(loader, model, _has_vocabulary, split_special_tokens=True, **options)


def _has_vocabulary(tokenizer: Any) -> bool:
    """Tell whether a tokenizer's files were found. Without them it loads, but nearly empty."""
    added = {*tokenizer.all_special_ids, *tokenizer.added_tokens_decoder}
    return len(tokenizer) > len(added) + _TOKENS_WITHOUT_FILES


def _lowers_a_cased_vocabulary(tokenizer: Any) -> bool:
    """Tell whether a tokenizer lower-cases text although many of its tokens are capitalised."""
    normalizer = tokenizer.backend_tokenizer.normalizer
    if not normalizer or "A" in normalizer.normalize_str("A"):
        return False
    capitalised = sum(token.istitle() and token.isalpha() for token in tokenizer.get_vocab())
    return bool(capitalised > _SHARE_WITH_CAPITALS * len(tokenizer))


def _splits_alike(tokenizer: Any, saved: Any, stated: dict[str, Any]) -> bool:
    """Tell whether a tokenizer splits a sample text as the `saved` tokenizer.json does.

    Differences that the `stated` settings of tokenizer_config.json ask for are ignored.
    """
    # A vocabulary for another script may know none of the sample, so some of its words are added.
    size = saved.get_vocab_size()
    words = (saved.decode([token]).strip() for token in range(0, size, 1 + size // _OWN_WORDS))
    text = " ".join([_SAMPLE, *filter(str.isalpha, words)])
    if "do_lower_case" in stated or stated.get("strip_accents") is not None:
        text = text.lower().encode("ascii", "ignore").decode()
    saved.no_padding()
    saved.no_truncation()
    ids = tokenizer(text, add_special_tokens=False, verbose=False)["input_ids"]
    # A space before the text changes only the tokens of its first word.
    start = 0 if stated.get("add_prefix_space") is None else -len(text.split()[1:])
    return bool(saved.encode(text, add_special_tokens=False).ids[start:] == ids[start:])
