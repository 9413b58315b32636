"""Settings of the services' logic, read from TAILSWAP_* variables."""

from pydantic import Field, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from tailswap.aircraft.cores import usable_cores
from tailswap.aircraft.methods import METHODS
from tailswap.messages.events import Publishing
from tailswap.recovery.joint import CREW_METHODS
from tailswap.streaming.settings import from_environment


class ServiceSettings(BaseSettings):
    """docs/rolling-horizon.md explains each of these."""

    model_config = SettingsConfigDict(env_prefix="TAILSWAP_", env_ignore_empty=True, frozen=True)

    publishing: Publishing = "automatic"
    overdue_minutes: int = Field(15, ge=0)
    retire_minutes: int = Field(1440, ge=60)
    max_flights: int = Field(20_000, ge=1)

    method: str = "auto"
    crew_method: str = "auto"
    solve_seconds: float = Field(0.5, gt=0, le=600)
    improve_seconds: float = Field(10, ge=0, le=3600)
    wait_seconds: float = Field(5, ge=0, le=3600)
    solver_threads: int | None = Field(None, ge=1, le=256)
    freeze_minutes: int = Field(5, ge=0)
    look_ahead_minutes: int = Field(1440, ge=30)
    position_targets: bool = True
    warm_start: bool = True
    roll_minutes: int = Field(30, ge=1)
    change_price: float | None = Field(None, ge=0)
    """None is 80% of the operation's price of a swap, which suits any currency."""
    hold_seconds: float = Field(3, ge=0, le=600)
    rebook_seconds: float = Field(2, ge=0, le=600)
    rebooking_change_price: float = Field(50, ge=0)

    @property
    def threads(self) -> int:
        return self.solver_threads or usable_cores()

    @field_validator("method", "crew_method")
    @classmethod
    def _is_a_method(cls, method: str, info: ValidationInfo) -> str:
        known = METHODS if info.field_name == "method" else CREW_METHODS
        if method not in known:
            raise ValueError(f"choose one of {', '.join(known)}")
        return method


def service_settings() -> ServiceSettings:
    return from_environment(ServiceSettings)
