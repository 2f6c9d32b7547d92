"""What stands beside a source of any kind: its meter, a second meter, and the ends' temperature controllers."""

from collections.abc import Sequence
from dataclasses import replace

from cable.words import Text
from rig.drivers.end_controller import EndController
from rig.drivers.meters import Meter
from rig.instruments import Command, RigError, SourceState


class Accessories:
    """A test can go on without the second meter or a controller, so their failures are reported and not raised."""

    def __init__(
        self, meter: Meter | None = None, check_meter: Meter | None = None, controllers: Sequence[EndController] = ()
    ) -> None:
        self.meter, self._check_meter, self._controllers = meter, check_meter, controllers
        self._all = [device for device in (meter, check_meter, *controllers) if device]
        self._trouble: Text | None = None
        self._heating = False

    def identities(self) -> list[str]:
        return [device.identity() for device in self._all]

    def complete(self, state: SourceState) -> SourceState:
        state = replace(state, ends_heated=self._heating)
        try:
            second = self._check_meter.read() if self._check_meter else None
        except RigError as error:
            return replace(state, trouble=error.text)
        return replace(state, check_current=second, trouble=self._trouble)

    def heat(self, command: Command) -> Command:
        """Send each controller its setpoint, and return the command with those that were taken."""
        taken: list[float | None] = [None, None]
        self._trouble = None
        for end, controller in enumerate(self._controllers):
            wanted = (command.left_setpoint, command.right_setpoint)[end]
            try:
                taken[end] = controller.send(wanted if command.enabled else None)
            except RigError as error:
                self._trouble = error.text
        self._heating = self._trouble is not None or taken != [None, None]
        return replace(command, left_setpoint=taken[0], right_setpoint=taken[1])

    def close(self) -> None:
        for device in self._all:
            device.close()
