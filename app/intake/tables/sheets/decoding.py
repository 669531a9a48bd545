"""Bytes to text, with the encoding that the file marks, that the user names, or that only one reading allows."""

import codecs
import re
from contextlib import suppress
from typing import NoReturn

from app.intake.faults import refuse
from app.quoting import quote
from app.schemas.problem import Caution

_NOT_A_TABLE = {
    **dict.fromkeys(
        (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"RIFF", b"II*\0", b"MM\0*"), "a picture. Export the rows instead"
    ),
    b"\x1f\x8b": "compressed with gzip. Unpack it",
    b"%PDF": "a PDF. Export the rows as CSV",
}
# UTF-32's marks begin with UTF-16's, so they come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "iso8859-1": "cp1252", "shift_jis": "cp932"}
_NOT_CHARSETS = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7"}
# Text in another encoding is never valid UTF-8 by chance, once it has this many different letters beyond ASCII.
SURELY_UTF8 = 4
# Programs label any text so, and in Western text even one such letter is no chance.
_OFTEN_WRONG = (None, "cp1252", "iso8859-15", "ascii")
# Mac Roman's small accented letters, which Windows-1252 reads as capitals and signs in the middle of a word.
_MAC_ROMAN = re.compile(
    rb"([a-z][\x87-\x8c\x8e\x9f]|[A-Za-z][\x83\x86-\x8c\x8e\x9f\xa7][a-z]|[^aeiou\W][\x9a][^aeiou\W])[a-z]*"
)


def decode(body: bytes, charset: str | None) -> tuple[str, str, list[Caution]]:
    """Return the text, the name of its encoding, and any doubt of that."""
    for start, what in _NOT_A_TABLE.items():
        if body.startswith(start):
            refuse(f"The file is not a table, but {what}.")
    encoding = _encoding_of(body, None if charset is None else _codec(charset))
    is_guessed = charset is None and encoding == "cp1252"
    try:
        text = body.decode(encoding)
    except UnicodeDecodeError as error:
        _refuse_encoding(body, error.start, f"is not {encoding}")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        refuse(f"Row {row} has a NUL character, so the file is not text in {encoding}. Export it again.", row=row)
    if re.match(r"\s*<(\?xml|html|!doctype|table)", text, re.IGNORECASE):
        refuse(
            "The file is not a table, but XML or HTML, as some programs write a workbook. "
            "Open it, and save it as .xlsx or CSV."
        )
    if re.match(r'\s*(\[\s*)?\{\s*["}]', text):
        refuse("The file is not a table, but JSON.")
    return text, "windows-1252" if encoding == "cp1252" else encoding, _doubts(body) if is_guessed else []


def _doubts(body: bytes) -> list[Caution]:
    if not (found := _MAC_ROMAN.search(body)):
        return []
    word = re.search(rb"[A-Za-z]*$", body[max(0, found.start() - 20) : found.start()])
    word_bytes = (word[0] if word else b"") + found[0]
    read, meant = (quote(word_bytes.decode(name, "replace")) for name in ("cp1252", "mac_roman"))
    detail = f"The file is read as Windows-1252, and has {read}. If that is {meant}, give charset=mac_roman."
    remedies = ["charset=mac_roman", "charset=windows-1252"]
    return [Caution(code="encoding", detail=f"{detail} If it is right, give {remedies[1]}.", remedies=remedies)]


def _codec(charset: str) -> str:
    try:
        name = codecs.lookup(charset).name
        "a".encode(name)  # It fails for codecs that are not for text, such as zlib.
    except (LookupError, ValueError):
        name = "undefined"
    if name in _NOT_CHARSETS:
        refuse(
            f"charset is {quote(charset)}, which is no encoding. Try utf-8, windows-1250 or gb18030.",
            parameter="charset",
        )
    return _SUPERSETS.get(name, name)


def _encoding_of(body: bytes, named: str | None) -> str:
    for mark, encoding in _MARKS.items():
        if body.startswith(mark):
            return encoding
    even, odd = body[:2000:2].count(0), body[1:2000:2].count(0)
    if named in (None, "utf-16") and 8 * max(even, odd) > len(body[:2000]):
        return "utf-16-be" if even > odd else "utf-16-le"
    with suppress(UnicodeDecodeError):
        text = body.decode()
        if named in _OFTEN_WRONG or sum(char > "\x7f" for char in set(text)) >= SURELY_UTF8:
            return "utf-8"
    if named is None and (position := _not_western(body)) is not None:
        _refuse_encoding(body, position, "is neither UTF-8 nor likely to be Windows-1252")
    return named or "cp1252"


def _not_western(body: bytes) -> int | None:
    """Find what Western text lacks: its letters beyond ASCII stand alone, or in pairs like the "öß" of Größe."""
    if sign := re.search(rb"[\xc2\xc3][\x80-\xbf]|([\x80-\xff])(?!\1{3})[\x80-\xff]{3}", body):
        return sign.start()  # UTF-8 with a broken byte elsewhere, or a word in another script
    alone, strange = 0, []
    for run in re.finditer(rb"[\x80-\xff]+", body):
        letters, word = (
            part.decode("cp1252", "replace") for part in (run[0], body[max(0, run.start() - 1) : run.end() + 1])
        )
        if len(letters.replace("\xa0", "")) <= 1:
            alone += 1
        elif not (
            re.search("[A-Za-z]", word)
            and letters.isalpha()
            and (letters.islower() or letters.replace("ß", "").isupper())
        ):
            strange.append(run.start())
    return strange[0] if 2 * len(strange) > alone else None


def _refuse_encoding(body: bytes, position: int, complaint: str) -> NoReturn:
    row = body.count(b"\n", 0, position) + 1
    refuse(
        f"The file {complaint}: see byte 0x{body[position]:02X} in row {row}. "
        "Name its encoding with charset, such as charset=gb18030, or save it as UTF-8.",
        row=row,
        parameter="charset",
    )
