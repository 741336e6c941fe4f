"""The base of everything that is saved."""

from pydantic import BaseModel, ConfigDict


class Stored(BaseModel):
    """A part of the saved results. A field that is added later needs a default, so that old files open."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)
