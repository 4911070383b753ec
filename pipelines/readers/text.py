"""A text file, packed or not and in any encoding, as chunks of whole UTF-8 lines."""

import codecs
import gzip
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...models.errors import InputError
from .encodings import detect_encoding, marked_encoding
from .limits import MAX_LINE_BYTES, MAX_PACKING_RATIO, MAX_QUOTED_LINES, PACKING_GRACE_BYTES
from .request import FileDetails, Request

CHUNK_BYTES = 4 * 2**20
_CONTROL = bytes(set(range(32)) - set(b"\t\n\r\f\x1a\x1b"))


def text_chunks(path: Path, request: Request, details: FileDetails) -> Iterator[bytes]:
    """Chunks that end in a newline, but for the last if the file does not. All line ends become "\\n"."""
    head = next(_raw_chunks(path, request.name, 4096), b"")
    encoding = marked_encoding(head) or request.encoding
    visible = head.decode(encoding, "replace").encode() if encoding else head
    if len(visible) - len(visible.translate(None, _CONTROL)) > max(2, 0.03 * len(visible)):
        raise InputError(
            f"{request.name}: is a binary file, not a log. roadcall reads CSV, TSV, JSON Lines, Parquet "
            "and xlsx. Export the log as one of them, or narrow `path`."
        )
    if encoding is None:
        raw = _raw_chunks(path, request.name, CHUNK_BYTES)
        encoding, details.encoding_unsure = detect_encoding(raw, request.known_words)
    details.encoding = encoding
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    rest, line = b"", 1
    for raw in _raw_chunks(path, request.name, CHUNK_BYTES):
        plain = encoding == "utf-8" and raw.isascii() and not decoder.getstate()[0]
        data = rest + (raw if plain else _transcode(decoder, raw, request.name))
        # A final carriage return waits for the next chunk, which may begin with its line feed.
        held = b"\r" if data.endswith(b"\r") else b""
        data = _clean(data.removesuffix(held))
        cut = _record_end(data)
        rest = data[cut:] + held
        if cut:
            yield (whole := data[:cut])
            line += count_lines(whole)
        if len(rest) - rest.rfind(b"\n") > MAX_LINE_BYTES:
            raise line_too_long(request.name, line)
    if rest := _clean(rest + decoder.decode(b"", final=True).encode()).rstrip(b"\x1a"):
        yield rest


def _transcode(decoder: codecs.IncrementalDecoder, raw: bytes, name: str) -> bytes:
    try:
        return decoder.decode(raw).replace("\ufeff", "").encode()
    except UnicodeError as error:
        raise InputError(
            f"{name}: is not in the encoding given ({error}). Mend or remove `encoding`."
        ) from None


def count_lines(data: bytes) -> int:
    """Several times faster than `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))


def line_too_long(name: str, line: int) -> InputError:
    return InputError(
        f"{name}, line {line}: is longer than the limit of {MAX_LINE_BYTES // 2**20} MB. "
        "A log has one record a line: export it again."
    )


def _clean(data: bytes) -> bytes:
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\0", "\ufffd".encode())


def _record_end(data: bytes) -> int:
    """Just after the last newline outside quotes; or after the very last, if a stray quote hides that."""
    last = cut = data.rfind(b"\n") + 1
    quotes = data.count(b'"', 0, cut) if b'"' in data else 0
    for _ in range(MAX_QUOTED_LINES if len(data) > CHUNK_BYTES // 4 else 0):
        if quotes % 2 == 0:
            return cut or last
        previous = data.rfind(b"\n", 0, cut - 1) + 1
        quotes -= data.count(b'"', previous, cut)
        cut = previous
    return last


def _raw_chunks(path: Path, name: str, size: int) -> Iterator[bytes]:
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
        file.seek(0)
        stream = gzip.GzipFile(fileobj=file) if packed else file
        on_disk = path.stat().st_size
        most, total = max(PACKING_GRACE_BYTES, MAX_PACKING_RATIO * on_disk), 0
        try:
            while chunk := stream.read(size if packed else min(size, on_disk + 1)):
                total += len(chunk)
                if total > most:
                    raise InputError(
                        f"{name}: unpacks to over {MAX_PACKING_RATIO} times its size, the limit for a "
                        "packed log. If it is one, unpack it first."
                    )
                yield chunk
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise InputError(
                f"{name}: is a truncated or damaged gzip file ({error}). Copy or export it again."
            ) from None
