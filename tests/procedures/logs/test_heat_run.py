"""From channels to a log: names, maps, several files, and a current from outside."""

from pathlib import Path

import numpy as np
import pytest

from cable.errors import InputError
from procedures.logs import ChannelMap, ReadOptions, UnmappedChannels, read_log, read_map, read_table, write_map
from tests.procedures.logs import layouts

FIXTURES = Path(__file__).parent / "fixtures"
NUMBERED = "time_s,CH1,CH2,CH3 (V),CH4\n0,20,21,5,0\n10,22,23,5,1500\n"
PLACED = ChannelMap(conductor=["CH1"], surface=["CH2"])


def array(log):
    return np.column_stack([log.time, log.current, *log.sensors.values()])


@pytest.mark.parametrize(
    "names",
    [
        "Current (A),Conductor (°C),Left end,Right end,Insulation,Metal sheath,Cable surface,Room",
        "Current A,Conductor 1,Left 1,Right 1,Insulation 1,Sheath 1,Surface 1,Ambient",
        "I [A],T_core,T_left,T_right,T_ins,T_sheath,T_jacket,T_amb",
        "LoadCurrent,ConductorTemp,LeftConductor,RightConductor,XlpeTemp,AlSheath,Oversheath,AmbientTemp",
        "I,Tcond,Tleft,Tright,Tins,Tsheath,Tsurf,Tamb",
        "current_a,conductor_a,left_a,right_a,insulation_a,sheath_a,surface_a,ambient_c",
        "电流(A),导体温度1(℃),左端导体1,右端导体1,绝缘层外侧1,金属套外侧1,电缆表面1,环境温度",
        "试验电流/A,中间导体,导体左端,导体右端,绝缘温度,铝护套温度,外护套温度,室温",
        "121 <Current> (AAC),101 <core> (C),102 <left> (C),103 <right>,104 <ins>,CH5 sheath,CH6:surface,通道7 环境",
    ],
)
def test_common_names_need_no_map(names, saved):
    imported = read_log(saved(f"time_s,{names}\n0,900,81,82,83,54,45,36,27\n10,900,81,82,83,54,45,36,27\n"))
    places = ("conductor_1", "left_1", "right_1", "insulation_1", "sheath_1", "surface_1", "ambient")
    first = {name: values[0] for name, values in imported.log.sensors.items()}
    assert first == dict(zip(places, (81, 82, 83, 54, 45, 36, 27), strict=True))
    assert (imported.log.current[0], imported.notes) == (900, ())


def test_other_columns_are_not_mistaken_for_sensors_or_the_current(saved):
    header = "time_s,Set current (A),Sheath current (A),Current (A),core,surface,left heater,护套,conductor setpoint"
    imported = read_log(saved(f"{header}\n0,1,2,900,4,5,6,7,8\n10,1,2,900,4,5,6,7,8\n"))
    assert imported.channels == ChannelMap(current_a="Current (A)", conductor="core", surface="surface")
    assert "left heater, 护套, conductor setpoint" in imported.notes[0].en


def test_numbered_channels_are_never_guessed(saved):
    with pytest.raises(UnmappedChannels, match=r"heatrun import.*--channels"):
        read_log(saved(NUMBERED))


def test_two_currents_need_a_map_which_may_average_them(saved):
    path = saved("time_s,I1 (kA),I2 (A),core,surface\n0,1.0,-1100,20,20\n10,1.2,-1300,21,20\n")
    with pytest.raises(UnmappedChannels, match=r"I1 \(kA\), I2 \(A\).*current_a"):
        read_log(path)
    channels = ChannelMap(current_a=["I1", "I2"], conductor="core", surface="surface")
    assert read_log(path, channels=channels).log.current.tolist() == [1050, 1250]


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        ('current_a = "CH4"\nconductor = "CH11"\nsurface = "CH2"', "no column of numbers named 'CH11'. Did you mean"),
        ('current_a = "CH4"\nconductor = "CH3"\nsurface = "CH2"', r"'CH3 \(V\)': is in V"),
        ('current_a = "CH4"\nconductor = [1, "CH1"]\nsurface = "CH2"', "already used for conductor"),
        ('current_a = "CH4"\nconductor = "CH1"\nsurface = "CH1"', "already used for conductor"),
        ('current_a = "CH4"\nconductor = "CH1"', "the map does not name an outer sensor"),
        ('conductor = "CH1"\nsurface = "CH2"', "--current-steps"),
        ('conducter = "CH1"', "Did you mean 'conductor'"),
        ('conductor = ""', "does not name the current or a conductor sensor"),
    ],
)
def test_a_wrong_map_is_explained(entries, cause, saved):
    with pytest.raises(InputError, match=cause):
        read_log(saved(NUMBERED), channels=saved(f"[channels]\n{entries}\n", "map.toml"))


def test_a_map_survives_its_file(tmp_path):
    channels = ChannelMap(current_a='a "b" \\ c', conductor=["通道1(℃)", "x'y"])
    write_map(channels, tmp_path / "map.toml")
    assert read_map(tmp_path / "map.toml") == channels


def test_map_format_1_opens_and_a_newer_one_is_refused(saved):
    assert read_map(FIXTURES / "map-1.toml").roles() == {
        "电流(A)": "current_a",
        "101": "conductor",
        "102 (C)": "conductor",
        "CH7": "surface",
    }
    with pytest.raises(InputError, match="newer heatrun"):
        read_map(saved("format_version = 2\n[places]\n", "map.toml"))


def test_rows_that_a_spreadsheet_sorted_by_another_column_are_put_back(clean, saved):
    header, rows = clean
    lines = [",".join(map(str, row)) for row in [header, *rows[np.argsort(rows[:, 2])].tolist()]]
    assert array(read_log(saved("\n".join(lines) + "\n")).log) == pytest.approx(rows)


@pytest.mark.parametrize("layout", [layouts.benchlink, layouts.hioki, layouts.picolog, layouts.recorder_xlsx])
@pytest.mark.parametrize("overlap", [0, 3])
def test_a_run_in_three_files_in_any_order(layout, overlap, clean, saved):
    rows = clean[1][::20, [0, 1, 2, 17]]
    parts = [rows[70:], rows[: 30 + overlap], rows[30 : 70 + overlap]]
    paths = [saved(layout(part.tolist()), f"{n}.csv") for n, part in enumerate(parts)]
    first, second, current = (column.header for column in read_table(paths[0]).columns)
    imported = read_log(paths, channels=ChannelMap(current_a=current, conductor=first, surface=second))
    np.testing.assert_allclose(array(imported.log), rows, atol=1e-6)


def test_files_that_each_count_from_zero_need_the_interval(saved):
    paths = [saved(f"time_s,I,core,surface\n0,9{n},2{n},20\n10,9{n},3{n},20\n", f"{n}.csv") for n in (1, 2)]
    with pytest.raises(InputError, match=r"overlap in time.*--interval-s"):
        read_log(paths)
    assert read_log(paths, options=ReadOptions(interval_s=10)).log.time.tolist() == [0, 10, 20, 30]


def stamped(header, rows):
    return layouts.text([["Time", *header], *([layouts.when(row), *row[1:]] for row in rows)])


@pytest.fixture
def temperatures(saved):
    return saved(stamped(["CH1", "CH2"], [[t, 20 + t / 100, 20] for t in range(0, 3600, 60)]))


@pytest.mark.parametrize("as_option", [True, False])
def test_a_faster_current_logger_that_started_earlier_gives_the_same_heat(as_option, temperatures, saved):
    current = saved(stamped(["U (V)", "I (kA)"], [[t, 5, 2.0 * (t >= 615)] for t in range(-90, 3700)]), "i.csv")
    paths, source = (temperatures, current) if as_option else ([current, temperatures], None)
    log = read_log(paths, channels=PLACED, current=source).log
    assert log.time.tolist() == list(range(0, 3600, 60))
    np.testing.assert_allclose(log.current[9:12], [0, 2000 * (45 / 60) ** 0.5, 2000])


def test_a_current_logger_that_stopped_under_load_shortens_the_log(temperatures, saved):
    current = saved(stamped(["I"], [[t, 1500] for t in range(0, 1801, 5)]), "i.csv")
    imported = read_log(temperatures, channels=PLACED, current=current)
    assert imported.log.time[-1] == 1800
    assert "only 0–30 min of the log's 59 min" in imported.notes[-1].en


def test_a_current_from_another_day_is_refused(temperatures, saved):
    current = saved(stamped(["I"], [[86400 + t, 1500] for t in range(0, 1800, 5)]), "i.csv")
    with pytest.raises(InputError, match=r"i\.csv: has no time in common"):
        read_log(temperatures, channels=PLACED, current=current)


@pytest.mark.parametrize(
    "steps",
    [
        "0=0, 600=1500, 1800=1200",
        "10min=1500; 0.5h=1.2kA",
        "0:10:00 = 1500 A, 0h30m = 1200",
        "１０分钟＝１５００，３０分钟＝１２００",
        b"time_min,current_a\n10,1500\n30,1200\n",
        b"Time,Current\n20:30:00,0\n20:40:00,1500\n21:00:00,1200\n",
    ],
)
def test_a_few_steps_typed_or_in_a_file(steps, temperatures, saved):
    source = saved(steps, "steps.csv") if isinstance(steps, bytes) else steps
    current = read_log(temperatures, channels=PLACED, current=source).log.current
    assert current.tolist() == [0] * 10 + [1500] * 20 + [1200] * 30


@pytest.mark.parametrize(
    "steps",
    ["", "1500", "0=nan", "0=-5", "0=1e9", "0=9999999", "5=1,2=3", "0=1,500", "1:30=900", "2 weeks=5", "9h=900"],
)
def test_bad_steps_are_refused(steps, temperatures):
    with pytest.raises(InputError, match=r"--current-steps: .*time=amperes"):
        read_log(temperatures, channels=PLACED, current=steps)


def test_an_outside_current_replaces_the_logs_own_and_says_so(saved):
    path = saved("time_s,电流,core,surface\n0,1,20,20\n10,1,21,20\n")
    imported = read_log(path, current="0=700")
    assert imported.log.current.tolist() == [700, 700]
    assert "own current (电流) was not used" in imported.notes[-1].en
