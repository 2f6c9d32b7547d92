"""The reference cases, run on the user's own machine, and the validation record that shows how they came out."""

from procedures.self_check.checks import Check, SelfCheck, self_check
from procedures.self_check.validation_record import write_record

__all__ = ["Check", "SelfCheck", "self_check", "write_record"]
