"""Draw docs/images/heat-run.png from the simulated example:  python -m benchmarks.readme_picture"""

from dataclasses import replace
from pathlib import Path

from procedures.analysis.analyse_log import analyse_import
from procedures.display.figures import drawing, save_figure
from procedures.display.plot import draw_panel, legend_handles
from procedures.files import read_sample
from procedures.logs import read_log
from procedures.report.charts import record_plot
from procedures.report.emergency_chart import emergency_plot
from procedures.report.ratings import duty

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "examples" / "heat-run"
PICTURE = ROOT / "docs" / "images" / "heat-run.png"


def main() -> None:
    log, sample = read_log(EXAMPLE / "110kv-630-simulated.csv"), read_sample(EXAMPLE / "110kv-630.toml")
    analysis = analyse_import(log, sample, name="example", simulated=True)
    times = analysis.results.ratings.emergency_time
    cases = [each for each in times if duty(each) == duty(times[0])]
    record, overloads = (
        record_plot(analysis.curves, analysis.results.standard.window_s, "en"),
        emergency_plot(cases, "en"),
    )
    with drawing(10, 3.9) as figure:
        figure.suptitle("Simulated test of a 110 kV, 630 mm² cable", size=12)
        left, right = figure.subfigures(1, 2, width_ratios=[1.25, 1])
        temperatures, current = left.subplots(2, sharex=True, height_ratios=[3.2, 1])
        draw_panel(temperatures, replace(record.columns[0][0], band=None))
        draw_panel(current, record.columns[0][-1])
        temperatures.legend(handles=legend_handles(record.legend[:-2]), loc="upper right")
        left.suptitle("Heat to 90 °C, hold 4 h, cool", size=10)
        left.align_ylabels()
        emergency = right.subplots()
        draw_panel(emergency, overloads.columns[0][0])
        emergency.legend(handles=legend_handles(overloads.legend), loc="lower left")
        right.suptitle(f"Emergency time: {duty(cases[0], with_limit=False)}", size=10)
    save_figure(figure, PICTURE)
    print(f"{PICTURE.relative_to(ROOT)}: {PICTURE.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
