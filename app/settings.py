"""The settings, each read from the environment variable `PICKWAVE_` plus its name in capitals."""

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.errors import SetupError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PICKWAVE_", env_ignore_empty=True, frozen=True)

    database_url: str = Field("sqlite:///pickwave.db", repr=False)
    workers: int | None = Field(None, ge=1, le=256)
    lease_s: float = Field(12, ge=1, le=3600)

    # The upper bounds of the layout's limits are the solver's own.
    max_orders: int = Field(50_000, ge=1)
    max_lines: int = Field(1_000_000, ge=1)
    max_text_length: int = Field(200, ge=1, le=500)
    max_aisles: int = Field(1_000, ge=1, le=10_000)
    max_blocks: int = Field(20, ge=1, le=50)
    max_slots: int = Field(1_000, ge=1, le=2_000)
    max_agvs: int = Field(1_000, ge=1)
    max_time_limit_s: float = Field(3_600, gt=0, allow_inf_nan=False)


def variable(name: str) -> str:
    return f"PICKWAVE_{name.upper()}"


def read_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        # Without the values, which may be secret.
        faults = "; ".join(f"{variable(str(fault['loc'][0]))}: {fault['msg']}" for fault in error.errors())
        raise SetupError(faults) from None
