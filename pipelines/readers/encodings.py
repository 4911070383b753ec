"""Which encoding a text file has."""

import codecs
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Logs hold too few words for statistical detectors to tell the Latin code pages apart. But under the
# right page all accented letters belong to one language, and under a wrong one they rarely do.
_ALPHABETS = {
    "cp1252": ["àâæçéèêëîïôœùûü", "äöüß", "áéíñóúü¿¡", "áâãàçéêíóôõú", "àèéìòù", "åæøé", "åäöé"],
    "cp1250": ["ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"],
    "iso8859-2": ["ąćęłńóśźż"],
    "cp852": ["ąćęłńóśźż"],
}
_NEUTRAL = set("\xa0–—‘’“”„…°€§×µ")
_EVIDENCE_BYTES = 2**16
# In East Asian encodings, the second byte of a character may be any from "@" on.
_HIGH_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][@-\xff]*")
# The code pages in which Windows saves other scripts, and two from Unix. All leave ASCII as it is.
_OTHER_SCRIPTS = ["cp932", "gb18030", "cp949", "cp950", "euc_jp", "koi8_r", "cp874"]
_OTHER_SCRIPTS += [f"cp{page}" for page in (1251, 1253, 1254, 1255, 1256, 1257, 1258)]
_KANA = re.compile("[\u3041-\u30ff]{2}")


def marked_encoding(head: bytes) -> str | None:
    """The encoding that the first bytes prove: by a byte-order mark, or by UTF-16's alternating zeros."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:400:2], head[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def detect_encoding(chunks: Iterable[bytes], known_words: Iterable[str]) -> tuple[str, bool]:
    """The encoding of an unmarked file, and whether another is as likely."""
    evidence = _evidence(chunks)
    as_utf8 = evidence.decode("utf-8", "replace")
    broken = as_utf8.count("\ufffd")
    if not broken:
        return "utf-8", False
    parts = (part for word in known_words for part in re.findall(r"[^\W\d_]+", word.casefold()))
    words = [part for part in parts if not part.isascii()]
    # By chance, a few bytes of another script can pass for damaged UTF-8, or for accented letters.
    mostly_high = len(re.findall(rb"[\x80-\xff]", evidence)) > len(re.findall(rb"[A-Za-z]", evidence))
    other = _other_script(evidence, words) if mostly_high else None
    if other and not other[1]:
        return other
    if sum(not letter.isascii() for letter in as_utf8) >= 2 * broken:
        return "utf-8", other is not None
    scored = sorted(_latin_scores(evidence, words), key=lambda item: item[0], reverse=True)
    (hits, fit), best, text = scored[0]
    only_signs = all(letter.isascii() or letter in _NEUTRAL for letter in text)
    if hits or fit >= 0.9:
        has_rival = any(score == (hits, fit) and rival != text for score, _, rival in scored)
        return best, has_rival or (other is not None and not hits and not only_signs)
    return other or _other_script(evidence, words) or (best, True)


def _other_script(evidence: bytes, words: list[str]) -> tuple[str, bool] | None:
    """A word of the config settles it. Anything else is a guess, since a few cells are too little to go by."""
    texts = {}
    for encoding in _OTHER_SCRIPTS:
        with suppress(UnicodeError):
            texts[encoding] = evidence.decode(encoding).casefold()
    hits = {encoding: sum(word in text for word in words) for encoding, text in texts.items()}
    if most := max(hits.values(), default=0):
        likeliest = [encoding for encoding in hits if hits[encoding] == most]
        return likeliest[0], len({texts[encoding] for encoding in likeliest}) > 1
    if _KANA.search(texts.get("cp932", "")):
        return "cp932", True
    from charset_normalizer import from_bytes  # slow to import, and seldom needed

    guess = from_bytes(evidence, cp_isolation=[*texts, *_ALPHABETS]).best()
    return (guess.encoding, True) if guess else None


def _evidence(chunks: Iterable[bytes]) -> bytes:
    """Words with bytes beyond ASCII, from each part of the file."""
    parts = []
    for chunk in chunks:
        if not chunk.isascii():
            lines = dict.fromkeys(line for line in chunk.splitlines() if not line.isascii())
            parts += dict.fromkeys(_HIGH_WORD.findall(_first_lines(b"\n".join(lines))))
            if sum(map(len, parts)) > _EVIDENCE_BYTES:
                break
    return b" ".join(parts)


def _first_lines(text: bytes) -> bytes:
    """Whole lines where possible, so that no character is cut in two."""
    head = text[: 4 * _EVIDENCE_BYTES]
    return head if head == text else head.rpartition(b"\n")[0] or head


def _latin_scores(evidence: bytes, words: list[str]) -> Iterator[tuple[tuple[int, float], str, str]]:
    for encoding, alphabets in _ALPHABETS.items():
        text = evidence.decode(encoding, "replace").lower()
        letters = [letter for letter in text if not letter.isascii()]
        fit = max(sum(c in alphabet or c in _NEUTRAL for c in letters) for alphabet in alphabets)
        yield (sum(word in text for word in words), fit / len(letters)), encoding, text
