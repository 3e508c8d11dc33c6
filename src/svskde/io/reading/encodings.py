"""Guessing the legacy encoding of text that is not UTF-8."""

import codecs
import re
from itertools import islice

from svskde.io.reading.unpacking import File, blocks

WESTERN = "cp1252"
# Those that programs on Windows and Unix commonly saved. The detector knows many rarer ones.
_COMMON = {WESTERN, "cp874", "cp932", "cp949", "gb18030", "big5", "big5hkscs", "euc_jis_2004"}
_COMMON |= {"euc_jp", "koi8-r", "iso8859-2", *(f"cp125{digit}" for digit in "0134567")}
_FOREIGN_WORD = re.compile(rb"[A-~]{0,20}[\x80-\xff][@-~\x80-\xff]*")
_MOST_WORDS = 500
# Units and signs are no evidence of a language.
_SYMBOLS = "°µ²³±×÷‰¼½¾£€¥§©®·–—“”‘’\xa0".encode(WESTERN)
# Another encoding must seem this much likelier, and read so many characters as other letters.
_MARGIN, _OTHER_LETTERS = 1.1, 3


def _foreign_words(file: File) -> bytes:
    """Digits and repeats would drown out the little that tells a language."""
    file.seek(0)
    words: dict[bytes, None] = {}
    for block in blocks(file):
        if not block.isascii():
            lines = (line for line in block.split(b"\n") if not line.isascii())
            for line in islice(lines, 10 * _MOST_WORDS):
                words |= dict.fromkeys(_FOREIGN_WORD.findall(line))
            break
    telling = [word for word in words if not word.translate(None, _SYMBOLS).isascii()]
    return b" ".join(telling[:_MOST_WORDS])


def likely_encodings(file: File) -> list[str]:
    """The likeliest first. That is the Western one, unless the words clearly speak against it."""
    import chardet  # Few files need it.

    words = _foreign_words(file)
    confidences: dict[str, float] = {}
    for guess in chardet.detect_all(words, ignore_threshold=True):
        if guess["encoding"] and (name := codecs.lookup(guess["encoding"]).name) in _COMMON:
            confidences.setdefault(name, guess["confidence"])
    western = words.decode(WESTERN, "replace")

    def is_better(name: str) -> bool:
        letters = set(filter(str.isalpha, words.decode(name, "replace"))) - set(western)
        is_likelier = confidences[name] > _MARGIN * confidences.get(WESTERN, 0)
        return is_likelier and len(letters) >= _OTHER_LETTERS

    return list(dict.fromkeys([*filter(is_better, confidences), WESTERN, *confidences]))
