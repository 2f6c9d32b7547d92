"""The test loop's estimate and the thermal resistance, on simulated cables: `python -m benchmarks.cycles_accuracy [N]`.

Each cable is drawn at random and goes through 20 cycles and one power cut, in a room that swings by 8 K. It is judged
without its sample file. In every second one the buffer tape's resistivity grows by half during the test.
"""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.support.cycled_loops import Hall, cycled
from benchmarks.support.realistic_cables import draw
from procedures.cycles import Readings, analyse_cycles
from procedures.programmes import load_programme


def main(count: int) -> None:
    programme, errors, inside, changes = load_programme("iec-60840"), [], [], {False: [], True: []}
    print("Seed  Valid  Misfit, K  Largest error, K  U95, K  Within, %  Change of T, %  True, %  Cable")
    for seed in range(count):
        drawn, between, aged = draw(seed), np.random.default_rng([seed, 2]).uniform, bool(seed % 2)
        hall = Hall(
            step_s=360.0,
            cut_in=int(between(1, 20)),
            ageing=0.5 * aged,
            warmer_k=between(-3, 3),
            draught=between(0.9, 1.6),
            current_share=between(0.96, 1.04) if seed % 4 > 1 else 1.0,
            resistivity_share=between(0.98, 1.02),
        )
        columns, truth = cycled(drawn.cable, hall, drawn.instruments, seed)
        time = columns.pop("time_s")
        analysis = analyse_cycles(Readings.of(time, columns), programme)
        results, loop = analysis.results, analysis.test_loop
        error = np.abs(np.interp(time, loop.time, loop.conductor) - truth)
        u95 = np.interp(time, loop.time, loop.u95)
        errors.append(np.nanmax(error))
        inside.append(np.mean((error <= u95)[np.isfinite(error) & (truth > 80)]))
        change = results.resistance_change
        changes[aged].append(change.significant)
        true = 100 * (_resistance(drawn.cable, 0.95 * hall.ageing) / _resistance(drawn.cable, 0.05 * hall.ageing) - 1)
        print(
            f"{seed:4}{results.valid_cycles:7}{results.model_rms_error_k:11.2f}{errors[-1]:18.2f}"
            f"{np.nanmax(u95):8.2f}"
            f"{100 * inside[-1]:11.0f}{change.change_pct:+10.1f} ± {change.u95_pct:.1f}{true:+9.1f}"
            f"  {drawn.sample.name}",
            flush=True,
        )
    print(f"The test loop's conductor: largest error {max(errors):.2f} K, median {np.median(errors):.2f} K;")
    print(f"{100 * np.mean(inside):.0f} % of the rows above 80 °C lie within the uncertainty.")
    for aged, name in ((False, "sound"), (True, "ageing")):
        print(f"A significant change in {sum(changes[aged])} of {len(changes[aged])} {name} cables.")
    print(f"Within 2 K: {'met' if max(errors) <= 2 else 'MISSED'}")


def _resistance(cable, ageing: float) -> float:
    """Steady at 90 °C, from conductor to surface, in K/A²."""
    insulation, tape, jacket = cable.resistivity
    state, current = replace(cable, resistivity=(insulation, tape * (1 + ageing), jacket)).steady(None, ambient=22.0)
    return (state[0].mean() - state[-1].mean()) / current**2


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
