"""Errors, as problem documents (RFC 9457), and warnings."""

from pydantic import BaseModel, Field
from pydantic.json_schema import SkipJsonSchema


class Fault(BaseModel):
    """One thing to change in a request."""

    detail: str = Field(description="What is wrong, where, and what to change.")
    pointer: str | None = Field(None, description="The place in the JSON body, as a JSON pointer (RFC 6901).")
    row: int | None = Field(None, description="The line of the CSV body, from 1, title and header included.")
    parameter: str | None = Field(None, description="The query parameter or header at fault.")
    order_id: str | None = Field(None, description="The order in which the fault lies.")


class Problem(BaseModel):
    """An error, sent as `application/problem+json`."""

    type: str = Field("about:blank", description="Always `about:blank`: the status is the kind of error.")
    title: str = Field(description="The name of the HTTP status.")
    status: int = Field(description="The HTTP status.")
    detail: str = Field(description="What happened, and what to change.")
    errors: list[Fault] | None = Field(None, description="In a 422: the faults, up to 100 of them.")


class Caution(BaseModel):
    """A warning: something that was read, but may not be what was meant."""

    code: str = Field(description="Its kind, for a program.")
    detail: str = Field(description="The column or field, and the remedy, for a person.")
    # The parameters that `detail` offers, each as NAME=VALUE. Only a check's answer shows them.
    remedies: SkipJsonSchema[list[str]] = Field([], exclude=True)
