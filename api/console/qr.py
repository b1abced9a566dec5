"""The picture of a pairing link."""

from typing import Annotated

import segno
from pydantic import BaseModel, Field

from api.routes.common import Body, guarded_router

router = guarded_router("access")

_BORDER = 4  # the quiet zone that a camera needs


class Link(Body):
    text: Annotated[str, Field(min_length=1, max_length=500, pattern=r"^[ -~]*$")]
    """It holds a secret, so it comes in the body and not in the address."""


class QrCode(BaseModel):
    size: int = Field(description="The squares along one side.")
    path: str = Field(description="The dark squares, as an SVG path.")


@router.post("/qr")
def draw_qr_code(body: Link) -> QrCode:
    rows = list(segno.make_qr(body.text, error="m").matrix_iter(border=_BORDER))
    squares = (f"M{x} {y}h1v1h-1z" for y, row in enumerate(rows) for x, dark in enumerate(row) if dark)
    return QrCode(size=len(rows), path="".join(squares))
