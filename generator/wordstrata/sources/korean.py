"""Decides whether a match in Korean text is a whole word.

Korean attaches particles and verb endings to a word with no space. So a match may be followed by
those, but not by other syllables, which would make it part of a longer word.
"""

import re
import unicodedata

_HANGUL = re.compile("[\u1100-\u11ff\uac00-\ud7af]+")
_PARTICLES = (
    "이|가|을|를|은|는|의|에|에서|에게|에게서|에다|에다가|께|께서|한테|한테서|더러|로|으로|로서|으로서|로써|"
    "으로써|와|과|하고|랑|이랑|도|만|뿐|만큼|부터|까지|마저|조차|밖에|마다|보다|처럼|같이|대로|나|이나|"
    "나마|든|든지|든가|라도|라고|라는|라면|라서|란|야|아|여|요|며|엔|에선|론|으론|치고|커녕|끼리|씩|쯤|"
    "들|님|씨|적|째|다|인|일|임|고|게|지|지만|기|면|어|어서|아서|네|죠|던|니|니까|는데|은데|자|음"
)
# The copula, 하다, 되다 and the tenses have too many forms to list, so only their start is matched.
_VERBAL = (
    "이[다었에라란며고니지든어야던므네죠자기면여오]|인[데가지]|입니|였|예요|"
    "[했합됐됩었았겠]|습니|는다|으[면니며려]|"
    "하[다고는며여지기게면니자려였겠세시셨던러라]|해[서요야도라]|"
    "(?:한|할|함|해|된|될|돼)(?:다|$)|되[다고는며어었지기게면]"
)
_ENDING = re.compile(f"(?:{_PARTICLES}){{0,4}}(?:$|{_VERBAL})")


def stands_alone(text: str, start: int, end: int) -> bool:
    """Whether `text[start:end]` is not merely some syllables of a longer Korean word.

    It is always true of text in other scripts.
    """
    if start and _HANGUL.fullmatch(text, start - 1, start + 1):
        return False
    rest = _HANGUL.match(text, end) if _HANGUL.match(text, end - 1) else None
    return rest is None or bool(_ENDING.match(unicodedata.normalize("NFC", rest[0])))
