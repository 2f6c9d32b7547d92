"""The calculators: a cable as installed, a buried group, an overhead line, a busbar and a joint."""

from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import ui

from cable.errors import InputError
from cable.words import Text
from heatrun.console.desk import FOLLOW, Desk
from heatrun.console.pages import group
from heatrun.console.reading import ReadingOptions
from heatrun.console.uploads import FileSlot
from heatrun.console.visit import Visit, tr
from heatrun.console.what_if import RATE
from heatrun.console.widgets import box, muted
from procedures import bare, buried
from procedures.display.study import Study

_MEASURED = Text("Cable: nominal, or measured in a run", "电缆：标称值，或某次试验的实测值")
_INSTALLED = Text(
    "The continuous rating by IEC 60287, and each other rating that is ticked.",
    "按 IEC 60287 计算持续载流量，以及所勾选的其他项目。",
)
_LINE = Text("The rating in the case's weather, and the margins under its load.", "所给气象条件下的载流量及负荷裕度。")
_WEATHER = Text(
    "Or follow a record of time, current, air temperature, wind and sunshine.",
    "或跟踪一段记录：时间、电流、气温、风速和日照。",
)
_BUSBAR = Text(
    "Ampacity, short-circuit heating and forces: each one that is ticked.",
    "按所勾选的项目校验载流量、短路热稳定和动稳定。",
)
_JOINT = Text(
    "A joint's resistance from infrared readings, or its temperature from its resistance: tick one.",
    "由红外测温求接头电阻，或由接头电阻求温度：二者勾选其一。",
)


def _offer(desk: Desk, about: Text, calculation: Callable[[], Callable[[], Study]]) -> None:
    """`calculation` reads the form, and gives what a worker is to call."""
    with desk.questions, box("line"):
        desk.ask(RATE, lambda: desk.solve(calculation()))
        muted(about).classes("grow")


async def _installed(visit: Visit) -> None:
    desk = Desk(visit, "installed", buried.InstalledCase, buried.starting_case("installed"), buried.LABELS)
    measured = await desk.measured_cable(_MEASURED)
    _offer(desk, _INSTALLED, lambda: partial(buried.rate_installed, desk.form.read(), measured()))


async def _line(visit: Visit) -> None:
    async def track() -> None:
        case, file = desk.form.read(), weather.required()
        with reading.on_demand():
            await desk.solve(partial(bare.track_line, case, file, reading.read()), {"line.csv": "csv"})

    desk = Desk(visit, "line", bare.LineCase, bare.starting_case("line"), bare.LABELS)
    _offer(desk, _LINE, lambda: partial(bare.rate_line, desk.form.read()))
    with desk.questions, box("group"):
        muted(_WEATHER)
        with box("line"):
            weather = FileSlot("weather", Text("Weather and load file", "气象与负荷文件"), desk.changed)
            desk.ask(FOLLOW, track, "outline")
        reading = ReadingOptions(visit)


async def _busbar(visit: Visit) -> None:
    desk = Desk(visit, "busbar", bare.BusbarCase, bare.starting_case("busbar"), bare.LABELS)
    _offer(desk, _BUSBAR, lambda: partial(bare.check_busbar, desk.form.read()))


async def _joint(visit: Visit) -> None:
    desk = Desk(visit, "joint", bare.JointCase, bare.starting_case("joint"), bare.LABELS)
    _offer(desk, _JOINT, lambda: partial(bare.assess_joint, desk.form.read()))


_CALCULATORS: dict[str, tuple[Text, Callable[[Visit], Awaitable[None]]]] = {
    "installed": (Text("Installed cable", "敷设电缆"), _installed),
    "group": (Text("Buried group", "直埋电缆群"), group.page),
    "line": (Text("Overhead line", "架空线路"), _line),
    "busbar": (Text("Busbar", "母线"), _busbar),
    "joint": (Text("Hot joint", "接头发热"), _joint),
}


async def page(visit: Visit, kind: str) -> None:
    with box("tabs"):
        for each, (name, _) in _CALCULATORS.items():
            ui.link(tr(name), f"/calculate/{each}").classes("here" if each == kind else "")
    if kind not in _CALCULATORS:
        raise InputError(Text("There is no such calculator", "没有该计算项目"), Text("Pick one above", "请在上方选择"))
    await _CALCULATORS[kind][1](visit)
