"""A cable whose temperatures are known exactly. It shares no code and no constant with the analysis.

Heat conduction in concentric layers is solved in Laplace space with Bessel functions (Carslaw and Jaeger, ch. 13), and
brought back along Talbot's contour. The current is direct, so the resistance is R20·(1 + α·(θ − 20)).
"""

from typing import Any

import numpy as np
from scipy.special import ive, kve

from cable.units import Ampere, Array, Celsius, Second

R20, ALPHA, AREA = 28.3e-6, 3.93e-3, 630e-6
RADII = 0.015, 0.034, 0.041, 0.043, 0.0475  # conductor, insulation, buffer, sheath, oversheath
# The standard's buffer reaches from d2 to d3, so its resistivity is the mean over the buffer and the metal sheath.
_BUFFER = (9.0 * np.log(41 / 34) + np.log(43 / 41) / 230) / np.log(43 / 34)
RESISTIVITIES = {"insulation": 3.8, "buffer": float(_BUFFER), "oversheath": 4.2}
_LAYERS = (3.8, 2.4e6), (9.0, 0.6e6), (1 / 230, 2.5e6), (4.2, 2.4e6)  # resistivity, and heat capacity by volume
_CONDUCTOR = 3.45e6 * AREA
_COOLING = 9.0  # W/(m²·K)
ROOM, HELD = 20.0, 90.0

SAMPLE: dict[str, Any] = {
    "name": "Exact cable",
    "rated_voltage_kv": 110,
    "frequency_hz": 0,
    "length_m": 10,
    "conductor": {"material": "copper", "area_mm2": 630, "diameter_mm": 30, "dc_resistance_20c_ohm_per_km": 0.0283},
    "insulation": {"material": "xlpe", "outer_diameter_mm": 68},
    "sheath": {"material": "aluminium", "thickness_mm": 2, "outer_diameter_mm": 86},
    "oversheath": {"material": "pe", "outer_diameter_mm": 95},
}
TOTAL = sum(rho * np.log(b / a) for (rho, _), a, b in zip(_LAYERS, RADII, RADII[1:], strict=False)) / (2 * np.pi)


def resistance(temperature: Any) -> Any:
    return R20 * (1 + ALPHA * (temperature - 20))


def ampacity(surface: Celsius) -> Ampere:
    return float(np.sqrt((HELD - surface) / (TOTAL * resistance(HELD))))


def _transfer(s: Any, surface_held: bool) -> Any:
    """The rise at each radius for a unit of heat in the conductor, worked inwards from the surface."""
    rise, flow = 0 * s + (0.0 if surface_held else 1 / (2 * np.pi * RADII[-1] * _COOLING)), 0 * s + 1
    rises = [rise]
    for (rho, capacity), a, b in reversed(list(zip(_LAYERS, RADII, RADII[1:], strict=False))):
        q = np.sqrt(s * rho * capacity)
        x, y, gradient = q * a, q * b, flow * rho / (2 * np.pi)
        # The scaled functions leave these exponentials out.
        of_i = (rise * y * kve(1, y) - gradient * kve(0, y)) * np.exp(x.real - y)
        of_k = (rise * y * ive(1, y) + gradient * ive(0, y)) * np.exp(y.real - x)
        rise, flow = of_i * ive(0, x) + of_k * kve(0, x), 2 * np.pi * x / rho * (of_k * kve(1, x) - of_i * ive(1, x))
        rises.insert(0, rise)
    return np.array(rises) / (flow + s * _CONDUCTOR * rise)


def step_response(time: Array, surface_held: bool = False) -> Array:
    """By radius and time, after 1 W/m is switched on (Abate and Valkó's fixed Talbot rule)."""
    angle = np.arange(1, count := 16) * np.pi / count
    cot = 1 / np.tan(angle)
    path = np.append(1, angle * (cot + 1j))
    weight = np.append(0.5, 1 + 1j * (angle + (angle * cot - 1) * cot))
    scale = 0.4 * count / time[:, None]
    terms = np.exp(0.4 * count * path) * weight * _transfer(scale * path, surface_held) / path
    return terms.real.sum(axis=-1) / count


def heat_run(step: Second = 60.0, rest: int = 10, heated: int = 1200, cooled: int = 180) -> dict[str, Array]:
    """The columns of a log: rest, heating at 70 W/m, a long hold at 90 °C and cooling. The spans are in rows."""
    rows = rest + heated + cooled
    pulse = np.diff(step_response(np.linspace(step, step * rows, rows)), prepend=0.0)
    heat, rise = np.zeros(rows), np.zeros((len(RADII), rows + 1))
    for row in range(rest, rest + heated):
        heat[row] = min(70.0, (HELD - ROOM - rise[0, row + 1]) / pulse[0, 0])
        rise[:, row + 1 :] += heat[row] * pulse[:, : rows - row]
    current = np.sqrt(heat / resistance(ROOM + (rise[0, 1:] + rise[0, :-1]) / 2))
    places = {"conductor": 0, "left": 0, "right": 0, "insulation": 1, "sheath": 3, "surface": 4}
    sensors = {f"{place}_{n}": ROOM + rise[radius, :-1] for place, radius in places.items() for n in (1, 2, 3)}
    return {"time_s": step * np.arange(rows), "current_a": current, **sensors, "ambient": np.full(rows, ROOM)}


def emergency_time(surface: Celsius, preload: Ampere, current: Ampere, step: Second = 2.0, rows: int = 1800) -> Second:
    """From the steady state of a preload until the conductor is at 90 °C, with the surface held."""
    gain = preload**2 * TOTAL
    start = (surface + gain * R20 * (1 - 20 * ALPHA)) / (1 - gain * R20 * ALPHA)
    pulse = np.diff(step_response(np.linspace(step, step * rows, rows), surface_held=True)[0], prepend=0.0)
    conductor = np.full(rows + 1, start)
    for row in range(rows):
        conductor[row + 1 :] += (current**2 * resistance(conductor[row]) - preload**2 * resistance(start)) * pulse[
            : rows - row
        ]
    return float(np.interp(HELD, conductor, step * np.arange(rows + 1)))


def first_order_run(thermal_resistance: float, capacity: float, current: Ampere) -> dict[str, Array]:
    """The columns of a log that obeys eq. 14 of T/GDWCA 0137 exactly, with the surface at 20 °C."""
    time = np.arange(0.0, 3 * 3600, 20.0)
    net = 1 / thermal_resistance - current**2 * R20 * ALPHA
    rise = current**2 * R20 / net * (1 - np.exp(-net * time / capacity))
    steady = np.ones(len(time))
    return {"time_s": time, "current_a": current * steady, "conductor_1": 20 + rise, "surface_1": 20 * steady}
