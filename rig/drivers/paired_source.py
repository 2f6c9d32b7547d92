"""The sources of a reference loop and of a test loop, driven as one."""

from dataclasses import replace

from rig.instruments import Command, Source, SourceState


class PairedSource:
    """A `Source`. Both carry the same current, a fault of either is a fault of the pair, and "off" reaches both."""

    def __init__(self, reference: Source, test: Source) -> None:
        self._reference, self._test = reference, test

    def take_over(self) -> None:
        self._reference.take_over()
        self._test.take_over()

    def identity(self) -> str:
        return f"{self._reference.identity()} + {self._test.identity()}"

    def read(self) -> SourceState:
        first, second = self._reference.read(), self._test.read()
        return replace(
            first,
            enabled=first.enabled or second.enabled,
            emergency_stop=first.emergency_stop or second.emergency_stop,
            watchdog_tripped=first.watchdog_tripped or second.watchdog_tripped,
            fault=first.fault or second.fault,
            unresponsive=first.unresponsive or second.unresponsive,
            test_current=second.current,
        )

    def apply(self, command: Command) -> Command:
        """The test loop gets what the reference has taken, and no heartbeat if that has failed."""
        if not command.enabled:
            try:
                return self._reference.apply(command)
            finally:
                self._test.apply(command)
        sent = self._reference.apply(command)
        self._test.apply(Command(True, sent.current))
        return sent

    def reset(self) -> None:
        self._reference.reset()
        self._test.reset()

    def switch_off(self) -> None:
        try:
            self._reference.switch_off()
        finally:
            self._test.switch_off()

    def close(self) -> None:
        try:
            self._reference.close()
        finally:
            self._test.close()
