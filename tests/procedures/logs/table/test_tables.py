"""Tables as people and programs save them."""

import numpy as np
import pytest

from cable.errors import InputError
from procedures.logs import ReadOptions, read_table
from tests.procedures.logs.layouts import xlsx

ROWS = [[10 * n, 950 + 12.5 * n, 20.25 + n] for n in range(14)]
BODY = "".join(f"{time},{current},{core}\n" for time, current, core in ROWS)
PLAIN = "time_s,current_a,core\n" + BODY


def numbers(table):
    return np.column_stack([table.time, *(column.values for column in table.columns)])


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", "\r\r\n"),
        PLAIN.replace("\n", ",\n"),
        PLAIN.replace("\n", "\n,,\n"),
        PLAIN.rstrip(),
        PLAIN + "\0" * 300,
        PLAIN + "\x1a",
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " | "),
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", "，"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "\t").replace(".", ","),
        PLAIN.replace(",", " ").replace(".", ","),
        "".join('"' + line.replace(",", '","').replace(".", ",") + '"\n' for line in PLAIN.splitlines()),
        "".join(f'"{line}"\n' for line in PLAIN.splitlines()),
        "".join(f'="{line}"\n'.replace(",", '",="') for line in PLAIN.splitlines()),
        "".join(f"| {line} |\n".replace(",", " | ") for line in PLAIN.replace("\n", "\n---,---,---\n", 1).splitlines()),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "# rig 2\n# gain, 1.5, 2\n# " + PLAIN,
        "Heat run 7\nDate,2024-03-01\nRange,0,100\nOffset,0.1,0.2\n\n" + PLAIN,
        "1,2,3\n" + PLAIN,
        "Channel,Gain,Offset\n" + "101,1.0,0.02\n" * 6 + PLAIN,
        PLAIN + "\nAlarms\nTime,Channel,Value\n45,3,90.2\n75,4,90.2\n",
        "time_s,current_a,core,Index\n" + BODY.replace("\n", ",1\n") + "65,1031,26,Mean\n",
        PLAIN + "40,heater on,\n",
        "time (s)   current (A)   core (deg C)\n" + BODY.replace(",", "     "),
        "time,current,core\ns,A,°C\n" + BODY,
        "time,current,core\n[s],[A],[°C]\n" + BODY,
        '"time\n(s)","current\n(A)","core\n(°C)"\n' + BODY,
        PLAIN + "\nMax,1112.5,33.25\n平均值,1031,26\nEnd of data\n",
        PLAIN + "Rows,14\nOperator,Li,\n",
        PLAIN.replace("70,", "time_s,current_a,core\n70,"),
        PLAIN.replace("70,", "heater switched on\n70,"),
        "".join(f"{n or ''},{line}\n" for n, line in enumerate(PLAIN.splitlines())),
        "".join(f"{line},{'note' if n % 5 == 0 else ''}\n" for n, line in enumerate(PLAIN.splitlines())),
    ],
    ids=lambda text: ascii(text[:30] + text[-12:]),
)
def test_a_form_of_the_same_table(text, read):
    table = read(text)
    np.testing.assert_array_equal(numbers(table), ROWS)
    assert [column.name for column in table.columns] == ["current", "core"]


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        *(
            (name, "导体温度(℃)")
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "gbk")
        ),
        ("gbk", "通道1"),
        ("big5", "導體溫度(℃)"),
        ("cp932", "温度(℃)"),
        ("cp949", "온도(℃)"),
        ("cp1252", "Core (°F)"),
        ("cp1252", "Température (°C)"),
        ("cp1251", "Температура (°C)"),
    ],
)
def test_an_encoding_is_found(encoding, header, read):
    assert read(PLAIN.replace("core", header).encode(encoding)).columns[1].header == header


def test_an_encoding_can_be_named(read):
    assert read(PLAIN.replace("core", "Żyła").encode("cp1250"), encoding="cp1250").columns[1].header == "Żyła"


@pytest.mark.parametrize(
    ("header", "cell", "expected"),
    [
        *(
            (header, 194, 90)
            for header in ("T1 (°F)", "T1 [degF]", "t1_f", "T1/℉", "T1 °F", "T1 deg F", "T1（华氏度）")
        ),
        *((header, 363.15, 90) for header in ("T1 (K)", "T1/K", "t1_k", "T1 in K")),
        ("Sensor F", 90, 90),
        ("T1", "194 °F", 90),
    ],
)
def test_a_temperature_takes_its_headers_unit(header, cell, expected, read):
    assert read(f"time_s,{header}\n0,{cell}\n10,{cell}\n").columns[0].celsius() == pytest.approx([expected] * 2)


@pytest.mark.parametrize(
    "header", ["I (kA)", "current_ka", "电流/kA", "电流kA", "CurrentKA", "电流（千安）", "Current [KA]"]
)
def test_kiloamperes(header, read):
    assert read(f"time_s,{header}\n0,1.250\n10,1.5\n").columns[0].amperes().tolist() == [1250, 1500]


def test_an_unknown_unit_never_passes_for_the_usual_one(read):
    column = read("time,I,a,b\ns,A,°C,°Ré\n0,1,2,3\n5,1,2,3\n").column("b")
    with pytest.raises(InputError, match="is in °Ré"):
        column.celsius()


@pytest.mark.parametrize("marker", ["9.9E+37", "-9999", "999.9", "3276.7", "32767", "OVLD", "+OVER", "Burnout", "断线"])
def test_a_marker_is_a_counted_gap(marker, read):
    table = read(PLAIN.replace("24.25", marker))
    assert (table.markers, np.flatnonzero(np.isnan(table.columns[1].values)).tolist()) == (1, [4])
    assert "core: 1" in table.notes[0].en


@pytest.mark.parametrize("amperes", [999, 999.9, 1999, 3276.8])
def test_a_true_current_is_no_marker(amperes, read):
    assert read(f"time_s,I\n0,0\n10,{amperes}\n20,{amperes}\n30,0\n").markers == 0


@pytest.mark.parametrize("lost", range(2, 17))
def test_a_last_line_cut_anywhere_leaves_no_stump(lost, read):
    table = read(PLAIN[:-lost])
    found = numbers(table)
    assert len(found) >= 13
    assert ((found == ROWS[: len(found)]) | np.isnan(found)).all()


def test_a_row_with_a_cell_too_many_or_too_few_is_left_out(read):
    table = read(PLAIN.replace("22.25", "22,25").replace("1000.0,", ""))
    np.testing.assert_array_equal(numbers(table), np.delete(ROWS, [2, 4], axis=0))
    assert table.skipped_lines == (4, 6)


def test_commas_as_both_separator_and_decimal_mark_are_refused(read):
    with pytest.raises(InputError, match="3 names, but rows have 5 cells"):
        read(PLAIN.replace(".", ","))


def test_repeated_headers_are_told_apart(read):
    table = read("time_s,T (°C),T (°C)\n0,1,2\n5,1,2\n")
    assert table.column("#2 T (°C)").values[0] == 2
    with pytest.raises(InputError, match="could be any of"):
        table.column("T")


def test_several_sheets_of_readings_need_choosing(saved):
    header = ["time_s", "current_a", "core"]
    path = saved(xlsx([header, *ROWS[:7]], [header, *ROWS[7:]]), "log.xlsx")
    with pytest.raises(InputError, match=r"'Sheet1', 'Sheet2'.*--sheet"):
        read_table(path)
    assert len(read_table(path, ReadOptions(sheet="Sheet2")).time) == 7
    np.testing.assert_array_equal(numbers(read_table(path, ReadOptions(sheet="1,2"))), ROWS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"time_s,core\n", "no rows of readings"),
        (b"time_s\n0\n1\n2\n", "no column of readings"),
        (bytes(range(256)) * 9, "neither text nor a workbook"),
        (b"%PDF-1.7\n1 0 obj\n", "neither text nor a workbook"),
        (xlsx([["time_s", "core"], [0, 1]])[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
    ],
    ids=range(7),
)
def test_what_is_no_log_is_refused_by_name(content, cause, read):
    with pytest.raises(InputError, match=rf"log\.csv: .*{cause}"):
        read(content)


def test_a_column_of_units_beside_each_channel(read):
    table = read("time_s,Ch1_Value,Ch1_Unit,Ch2_Value,Ch2_Unit\n0,194,DEGREE F,1.5,kA\n5,194,DEGREE F,1.5,kA\n")
    assert (table.columns[0].celsius()[0], table.columns[1].amperes()[0]) == (90, 1500)


def test_a_header_that_changes_part_way_is_refused(read):
    with pytest.raises(InputError, match="line 16: a new header changes the columns"):
        read(PLAIN + "time_s,core,current_a\n140,34.25,1125\n")


def test_a_csv_file_kept_in_one_column_of_a_workbook(read):
    np.testing.assert_array_equal(numbers(read(xlsx([[line] for line in PLAIN.splitlines()]))), ROWS)
