from .log import Log as Log
from .refined.budget import Budget as Budget
from .refined.invert import invert_refined as invert_refined
from .screening.screen_log import screen as screen
from .stages import find_stages as find_stages
from .standard.first_order import conductor_temperature as conductor_temperature
from .standard.invert import invert_standard as invert_standard
from .standard.steady import thermal_resistivity as thermal_resistivity
