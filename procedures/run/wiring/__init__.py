"""The wiring check: what a laboratory proves of its rig before it heats anything."""

from procedures.run.wiring.check import check_wiring
from procedures.run.wiring.findings import ChannelReading, Finding, WiringReport
from procedures.run.wiring.live import LIVE_WARNING, live_warning

__all__ = ["LIVE_WARNING", "ChannelReading", "Finding", "WiringReport", "check_wiring", "live_warning"]
