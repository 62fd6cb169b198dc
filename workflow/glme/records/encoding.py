"""Bytes to text."""

import codecs
import re

from glme.common.errors import InputError
from glme.records import vocabulary
from glme.records.record import Log
from glme.records.wording import option, quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = "cp1252 cp874 cp1251 cp1250 cp1253 cp1254 cp932 gb18030 cp949 cp950 cp1256".split()  # noqa: SIM905
_KNOWN_WORDS = vocabulary.YEAR | vocabulary.DATE | vocabulary.STATION | set(vocabulary.MONTHS)
_SAMPLE = 100_000  # bytes


def decode(data: bytes, encoding: str | None, log: Log) -> str:
    """The text, with Unix line ends and no byte-order marks."""
    log.settle(encoding=encoding)  # a guess could garble the names once the file is saved again
    encoding = encoding or _unicode_form(data) or _code_page(data, log)
    try:
        text = data.decode(encoding)
    except (LookupError, UnicodeError) as error:
        raise InputError(
            f"the file cannot be read in the encoding {quoted(encoding)}. "
            f"Name the right one with {option('encoding', 'NAME')}."
        ) from error
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:_SAMPLE])) > 0.01 * len(text[:_SAMPLE]):
        raise InputError("the file is neither text nor a workbook. Save it as CSV or xlsx.")
    for stray in ("\ufeff", "\x00", "\x1a"):
        text = text.replace(stray, "")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark: every digit brings a zero byte.
    head = data[:_SAMPLE]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if data.isascii() or _decodes(data, "utf-8") else None


def _code_page(data: bytes, log: Log) -> str:
    """Digits are the same in every code page, so a wrong one can garble names but not values."""
    sample = b"\n".join(line for line in data[:_SAMPLE].splitlines()[:200] if not line.isascii())
    pages = [page for page in _CODE_PAGES if _decodes(data, page)]
    page = next((page for page in pages if _has_known_word(sample.decode(page, "ignore"))), None)
    if page is None and re.search(rb"[\x80-\xff]{3}", sample):  # not Latin letters with accents
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=pages).best()
        page = best.encoding if best and _decodes(data, best.encoding) else None
    page = page or ("cp1252" if "cp1252" in pages else "latin-1")
    log.note(
        f"The text is not Unicode and was read as {page}. "
        f"If names look wrong, give {option('encoding', 'NAME')}."
    )
    return page


def _has_known_word(text: str) -> bool:
    found = vocabulary.words(text) + [vocabulary.fold(word) for word in text.split()]
    return any(word in _KNOWN_WORDS and not word.isascii() for word in found)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True
