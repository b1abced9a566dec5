"""An upload's multipart form, read in memory. Recorders differ over which parts have file names, so none needs one."""

from collections.abc import AsyncIterator

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.exceptions import HTTPException

MOST_PARTS = 68
LONGEST_FIELD = 128 * 1024
_LONGEST_META = 1024**2
_LONGEST_HEADERS = 8192


class _Parts:
    def __init__(self) -> None:
        self.whole: dict[str, bytes] = {}
        self._count = 0
        self._headers, self._name, self._data = bytearray(), "", bytearray()

    def begin(self) -> None:
        self._count, self._headers, self._data = self._count + 1, bytearray(), bytearray()
        if self._count > MOST_PARTS:
            raise FormParserError(f"It has over {MOST_PARTS} parts.")

    def add_header(self, data: bytes, start: int, end: int) -> None:
        self._headers += data[start:end]
        if len(self._headers) > _LONGEST_HEADERS:
            raise FormParserError("A part's headers are too long.")

    def end_header(self) -> None:
        self._headers += b"\n"

    def name(self) -> None:
        wanted = b"content-disposition"
        lines = (bytes(line[len(wanted) :]) for line in self._headers.split(b"\n") if line.lower().startswith(wanted))
        self._name = parse_options_header(next(lines, b""))[1].get(b"name", b"").decode(errors="replace")

    def add(self, data: bytes, start: int, end: int) -> None:
        self._data += data[start:end]
        longest = _LONGEST_META if self._name == "meta" else LONGEST_FIELD
        if self._name != "audio" and len(self._data) > longest:
            raise FormParserError(f"A field is over {longest // 1024} kB.")

    def end(self) -> None:
        self.whole[self._name] = bytes(self._data)

    @property
    def audio(self) -> bytes:
        """Even if the form breaks off in it."""
        return self.whole.get("audio", bytes(self._data) if self._name == "audio" else b"")


async def read_form(content_type: str, body: AsyncIterator[bytes]) -> tuple[dict[str, str], bytes]:
    """The fields, and the audio. A full disk must not turn a call away, so nothing is spooled."""
    options = parse_options_header(content_type)[1]
    if not options.get(b"boundary"):
        raise HTTPException(400, "The form cannot be read. Its Content-Type names no boundary.")
    parts = _Parts()
    try:
        parser = MultipartParser(
            options[b"boundary"],
            {
                "on_part_begin": parts.begin,
                "on_header_field": parts.add_header,
                "on_header_value": parts.add_header,
                "on_header_end": parts.end_header,
                "on_headers_finished": parts.name,
                "on_part_data": parts.add,
                "on_part_end": parts.end,
            },
        )
        async for chunk in body:
            parser.write(chunk)
        if not (parts.whole or parts.audio):
            raise FormParserError("It has no part.")
    except (FormParserError, ValueError) as error:
        raise HTTPException(400, f"The form cannot be read. {str(error)[:200]}") from None
    # SDRTrunk leaves a line end on its last field.
    return {name: _text(data).strip() for name, data in parts.whole.items() if name != "audio"}, parts.audio


def _text(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")
