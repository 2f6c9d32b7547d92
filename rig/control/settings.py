"""The rig file's `[test]` table: how a test is run, and when it trips."""

from typing import ClassVar, Self
from urllib.parse import urlsplit

from pydantic import ConfigDict, Field, ValidationInfo, field_validator, model_validator

from cable.errors import InputError
from cable.settings import Settings
from cable.words import msg

RIG_CURRENT_LIMIT = 4000.0  # A, T/GDWCA 0137 annex A
PROLONGED_CURRENT_LIMIT = 3500.0
END_DIFFERENCE_LIMIT = 2.0  # K

SECRET_KEYS = ("notify_command", "notify_url", "notify_services", "ping_url")
"""Their values may hold a token or a password, so no record, report or message repeats them."""


def _is_web_address(url: str) -> bool:
    try:
        return urlsplit(url).scheme in ("http", "https") and bool(urlsplit(url).hostname)
    except ValueError:
        return False


class TestSettings(Settings):
    """Every key has a default that suits the standard's test."""

    model_config = ConfigDict(hide_input_in_errors=True)
    __test__: ClassVar[bool] = False  # pytest would collect it by its name

    target_c: float = Field(default=90.0, ge=40, le=105)
    hold_h: float = Field(default=4.0, gt=0, le=720)
    hold_band_k: float = Field(default=1.0, ge=0.3, le=3)  # outside it, the hold starts again
    rest_check_s: float = Field(default=300.0, ge=30, le=172800)
    rest_balance_k: float = Field(default=1.0, gt=0, le=10)
    rest_wait_h: float = Field(default=24.0, ge=0, le=168)  # for a sample that is not yet in balance
    heat_limit_h: float = Field(default=24.0, gt=0, le=168)
    cool_h: float = Field(default=4.0, ge=0, le=720)
    room_tolerance_k: float = Field(default=2.0, gt=0, le=20)
    scan_interval_s: float = Field(default=10.0, ge=0.5, le=15)  # each scan is also the PLC's heartbeat

    max_current_a: float = Field(default=RIG_CURRENT_LIMIT, ge=10, le=RIG_CURRENT_LIMIT)
    prolonged_current_a: float = Field(default=PROLONGED_CURRENT_LIMIT, ge=10, le=PROLONGED_CURRENT_LIMIT)
    prolonged_after_h: float = Field(default=3.0, ge=0, le=24)  # time allowed above prolonged_current_a
    heating_current_a: float | None = Field(default=None, ge=10, le=RIG_CURRENT_LIMIT)  # else from the sample
    holding_current_a: float | None = Field(default=None, ge=10, le=PROLONGED_CURRENT_LIMIT)  # a first guess
    source_lag_s: float = Field(default=2.0, ge=0, le=30)
    end_lead_k: float = Field(default=5.0, ge=1, le=20)

    over_temperature_k: float = Field(default=3.0, ge=1, le=10)  # above target_c
    test_surface_k: float = Field(default=8.0, ge=1, le=30)  # by which a test loop may be above its reference
    sensor_spread_k: float = Field(default=2.0, ge=0.3, le=10)
    current_tolerance_percent: float = Field(default=10.0, ge=2, le=30)
    link_grace_s: float = Field(default=60.0, ge=0, le=300)
    frozen_s: float = Field(default=1800.0, ge=60, le=14400)  # for loggers too coarse to show their noise
    min_free_disk_mb: float = Field(default=50.0, ge=1)

    notify_command: tuple[str, ...] = Field(default=(), repr=False)  # a program and its arguments; no shell reads them
    notify_url: str | None = Field(default=None, repr=False)
    notify_alarms: bool = False  # those two hear of alarms as well as of the end
    notify_services: tuple[str, ...] = Field(default=(), repr=False, max_length=16)  # apprise's addresses
    ping_url: str | None = Field(default=None, repr=False)
    ping_every_s: float = Field(default=60.0, ge=0.01, le=3600)  # by the wall's clock
    secrets_id: str | None = Field(default=None, pattern=r"^[0-9a-f]{32}$")  # in a run's copy, for what was taken out

    @field_validator(*SECRET_KEYS, mode="before")
    @classmethod
    def _not_echoed(cls, value: object, about: ValidationInfo) -> object:
        """The usual error for a value of the wrong type would repeat it."""
        if about.field_name in ("notify_url", "ping_url"):
            if not isinstance(value, str | None):
                raise InputError(msg("this is not one text"), msg("Put it in quotes"))
        elif not (isinstance(value, list | tuple) and all(isinstance(each, str) for each in value)):
            raise InputError(msg("this is not a list of texts"), msg('Write it like ["first", "second"]'))
        return value

    @field_validator("notify_url", "ping_url")
    @classmethod
    def _web_address(cls, url: str | None) -> str | None:
        if url is not None and not _is_web_address(url):
            raise InputError(msg("this is not a web address"), msg("Begin it with http:// or https://"))
        return url

    @model_validator(mode="after")
    def _within_the_maximum(self) -> Self:
        for key in ("heating_current_a", "holding_current_a"):
            if (getattr(self, key) or 0) > self.max_current_a:
                raise InputError(
                    msg("it is above max_current_a, {max_current_a:g} A", max_current_a=self.max_current_a),
                    msg("Lower it"),
                    place=key,
                )
        return self
