"""The settings, each read from the environment variable `PICKWAVE_` plus its name in capitals."""

from contextlib import suppress
from typing import Annotated, Any, Literal
from urllib.parse import parse_qs, unquote, urlsplit

from pydantic import Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.errors import SetupError

CommaSeparated = Annotated[tuple[str, ...], NoDecode]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PICKWAVE_", env_ignore_empty=True, frozen=True, allow_inf_nan=False)

    database_url: str = Field("sqlite:///pickwave.db", repr=False)
    broker_url: str | None = Field(None, repr=False)
    broker_ca: str | None = None
    broker_queue: str = Field("pickwave", pattern=r"^[\w.-]+$")
    workers: int | None = Field(None, ge=1, le=256)
    lease_s: float = Field(12, ge=1, le=3600)
    retention_days: float | None = Field(None, gt=0)
    log_format: Literal["json", "text"] | None = None

    root_path: str = Field("", pattern=r"^(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)*$")
    api_keys: CommaSeparated = Field((), repr=False)
    allow_no_keys: bool = False
    allowed_hosts: CommaSeparated = ()

    max_body_bytes: int = Field(128 * 2**20, ge=1)
    max_unpacked_bytes: int = Field(384 * 2**20, ge=1)
    max_json_depth: int = Field(32, ge=8, le=500)
    max_json_containers: int = Field(4_000_000, ge=1)
    max_json_values: int = Field(500_000, ge=1)
    max_queued_jobs: int = Field(1_000, ge=1)
    # The upper bounds of the layout's limits are the solver's own.
    max_orders: int = Field(50_000, ge=1)
    max_lines: int = Field(1_000_000, ge=1)
    max_list_entries: int = Field(1_000_000, ge=1)
    max_text_length: int = Field(200, ge=1, le=500)
    max_aisles: int = Field(1_000, ge=1, le=10_000)
    max_blocks: int = Field(20, ge=1, le=50)
    max_slots: int = Field(1_000, ge=1, le=2_000)
    max_nodes: int = Field(250_000, ge=1)
    max_edges: int = Field(500_000, ge=1)
    max_agvs: int = Field(1_000, ge=1, le=10_000)
    max_time_limit_s: float = Field(3_600, gt=0)

    @field_validator("api_keys", "allowed_hosts", mode="before")
    @classmethod
    def _split(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if not (entries := value.replace(",", " ").split()):
            raise ValueError("it lists nothing")
        if len(entries) != len([entry for entry in value.split(",") if entry.strip()]):
            raise ValueError("an entry holds a space")
        return entries

    @field_validator("root_path", mode="before")
    @classmethod
    def _without_last_slash(cls, value: Any) -> Any:
        return value.rstrip("/") if isinstance(value, str) else value

    @property
    def secrets(self) -> list[str]:
        """What must never be shown, the longest first."""
        found = set(self.api_keys)
        for url in (self.database_url, self.broker_url or ""):
            password = url.partition("://")[2].rpartition("@")[0].partition(":")[2]
            found |= {password, unquote(password)}
            with suppress(ValueError):
                found |= set(parse_qs(urlsplit(url).query).get("password", ()))
        return sorted(found - {""}, key=len, reverse=True)


def variable(name: str) -> str:
    return f"PICKWAVE_{name.upper()}"


def read_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        # Without the values, which may be secret.
        faults = "; ".join(f"{variable(str(fault['loc'][0]))}: {fault['msg']}" for fault in error.errors())
        raise SetupError(faults) from None
