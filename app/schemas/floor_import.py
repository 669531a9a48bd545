"""What a file of a floor does not say itself."""

from pydantic import BaseModel, Field

from app.schemas.floor import MOST_DROP_OFFS
from app.schemas.tables import TableOptions


class LifOptions(BaseModel):
    depot: str | None = Field(None, description="The station or node at which trips start. It is needed.")
    drop_off: list[str] = Field(
        [], max_length=MOST_DROP_OFFS, description="A station or node at which trips unload. May be repeated."
    )
    vehicle_type: str | None = Field(None, description="Whose nodes and edges to take, where the file has several.")


class DraftOptions(TableOptions):
    depot: str | None = Field(None, description="`X,Y` in the list's own coordinates. Default: at the first aisle.")
    drop_off: list[str] = Field([], max_length=100, description="`X,Y` of a place to unload. May be repeated.")
