"""The public address of the wiring check, which lives in `procedures.run.wiring`."""

from procedures.run.wiring import LIVE_WARNING, ChannelReading, Finding, WiringReport, check_wiring, live_warning

__all__ = ["LIVE_WARNING", "ChannelReading", "Finding", "WiringReport", "check_wiring", "live_warning"]
