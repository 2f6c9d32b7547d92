"""What the simulated sample, its room and its sensors are really like."""

import random
from dataclasses import dataclass, replace

from cable.construction import Cable
from cable.places import Layer
from cable.units import Celsius, JoulePerKelvinCubicMetre, Kelvin, KelvinMetrePerWatt, Metre, Second


@dataclass(frozen=True)
class Truth:
    """The plant's true parameters. Change some with `dataclasses.replace(Truth.realistic(cable), ...)`.

    `resistivity` is each layer's apparent one: that of an endless cable with its conductor at 90 °C in the room's still
    air, from temperatures averaged round the cable and the true loss. No other field changes it.
    """

    resistivity: dict[Layer, KelvinMetrePerWatt]
    heat_capacity: dict[Layer, JoulePerKelvinCubicMetre]  # at 20 °C
    heater_power: float  # W, each end
    lead_conductance: tuple[float, float]  # W/K from the left and the right clamp to the room
    clamp_capacity: float  # J/K
    heater_capacity: float  # J/K
    heater_lag: Second = 15.0
    capacity_growth: float = 0.5  # of the insulation, from 20 to 90 °C
    capacity_curvature: float = 0.3  # the share of that growth that goes as the square
    resistance_factor: float = 1.0  # true a.c. resistance over the sample file's
    convection_factor: float = 1.0
    emissivity: float = 0.9
    top_excess: float = 0.03  # the top of the surface runs this much further above the room than its mean
    source_lag: Second = 2.0
    room: Celsius = 23.0
    room_swing: Kelvin = 0.3
    clamp_resistance: tuple[float, float] = (0.0, 0.0)  # Ω of the contact at the left and the right clamp
    # The effects of a real cable, room and sensors. Each default leaves its effect out.
    conductivity_fall: float = 0.0  # the share of the insulation's conductivity that is lost from 20 to 90 °C
    melting_peak: float = 0.0  # what melting adds to the insulation's capacity, over that at 20 °C
    melting_point: Celsius = 107.0
    eccentricity: float | None = None  # the core's offset over the air gap's width; None makes the buffer solid
    swelling: float = 0.0  # of the insulation's volume from 20 to 90 °C, which narrows that gap
    uneven_film: float = 0.0  # the top of the surface is cooled this share less than its mean
    skin_factor: float | None = None  # None: the sample file's
    metal_factor: float = 1.0  # the conductor's metal over its nominal area
    return_distance: Metre | None = None  # of the conductor that induces loss in the sheath
    air_conditioning: Kelvin = 0.0  # the swing of its cycle
    air_conditioning_period: Second = 1500.0
    gusts: float = 0.0  # the share by which convection swings with that cycle
    sensor_angle: float = 0.0  # radians from the top to sensor 1 of each place
    sensor_lag: tuple[Second, Second] = (0.0, 0.0)  # each sensor's time constant is drawn from this range
    stem_error: float = 0.0  # the share of its difference from the surface that a sensor in a hole misses
    sensor_span: float = 0.0  # the standard deviation of the sensors' errors of slope
    meter_gain: float = 1.0  # the current meter's reading over the true current

    @classmethod
    def typical(cls, cable: Cable) -> "Truth":
        """Near the nominal values, but not equal to them.

        Heaters and clamps are sized to the conductor. The leads are the rig's own, heavy enough for 4000 A.
        """
        resistive = {Layer.INSULATION: 1.04, Layer.BUFFER: 0.92, Layer.OVERSHEATH: 1.07}
        capacitive = {Layer.INSULATION: 0.83, Layer.BUFFER: 1.1, Layer.OVERSHEATH: 0.93}
        diameter = cable.conductor.diameter
        return cls(
            resistivity={s.layer: s.material.thermal_resistivity * resistive[s.layer] for s in cable.shells},
            heat_capacity={s.layer: s.material.heat_capacity * capacitive[s.layer] for s in cable.shells},
            heater_power=round(30 + 2500 * diameter),
            lead_conductance=(0.3 + 7 * diameter, 0.35 + 8 * diameter),
            clamp_capacity=120 + 0.07 * cable.conductor.heat_capacity,
            heater_capacity=1200 * diameter,
        )

    @classmethod
    def realistic(cls, cable: Cable, draw: random.Random | None = None) -> "Truth":
        """The typical sample with every effect of a real one: at its usual size, or at one drawn from its range."""

        def size(least: float, usual: float, most: float) -> float:
            return draw.uniform(least, most) if draw else usual

        core = cable.conductor
        melts, calculated = cable.insulation.name in ("xlpe", "pe"), core.measured_ratio is None
        skin_factor = size(0.35, 0.62 if core.ks < 0.55 else core.ks - 0.1, 0.8)
        # The lay of the wires adds to both mass and resistance.
        metal = size(1.02, 1.04, 1.05) * core.metal.resistivity / core.resistance_20c
        return replace(
            cls.typical(cable),
            conductivity_fall=size(0.1, 0.17, 0.25),
            capacity_growth=size(0.3, 0.4, 0.5),
            melting_peak=size(1.5, 2.1, 2.5) if melts else 0.0,
            melting_point=size(104, 107, 110),
            eccentricity=size(0.25, 0.5, 0.7),
            swelling=size(0.04, 0.06, 0.08),
            top_excess=0.0,
            uneven_film=size(0.05, 0.12, 0.2),
            resistance_factor=size(0.985, 1.01, 1.015) if calculated else 1.0,
            skin_factor=skin_factor if calculated and core.ks < 1 else None,
            metal_factor=metal / core.area,
            return_distance=size(0.3, 0.5, 1.0),
            convection_factor=size(1.0, 1.3, 1.6),
            air_conditioning=size(0.1, 0.4, 0.6),
            air_conditioning_period=size(900, 1500, 3600),
            gusts=size(0.0, 0.08, 0.15),
            sensor_angle=size(0.0, 0.2, 6.28),
            sensor_lag=(4.3, 21.7),  # 10 to 50 s to nine tenths of a step
            stem_error=size(0.007, 0.012, 0.018),
            sensor_span=0.001,
            meter_gain=size(0.995, 1.002, 1.005),
        )
