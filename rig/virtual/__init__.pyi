from .bench import LOGGER_KINDS as LOGGER_KINDS
from .bench import VirtualRig as VirtualRig
from .faults import Fault as Fault
from .faults import FaultKind as FaultKind
from .plant import Plant as Plant
from .plant_ratings import TrueRatings as TrueRatings
from .plant_truth import Truth as Truth
