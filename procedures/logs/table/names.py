"""A column's header: its name, its unit, and how two spellings of it are matched."""

import re
import unicodedata
from functools import lru_cache

_SPELLINGS = {
    "°C": "°c c degc deg.c degreec degreesc celsius oc ?c ??c â°c ¡æ 度 摄氏度 攝氏度 gradc",
    "°F": "°f f degf deg.f degreef degreesf fahrenheit ?f 华氏度 華氏度",
    "K": "k °k degk kelvin 开尔文",
    "A": "a aac adc arms amp amps ampere amperes 安 安培",
    "kA": "ka kaac karms 千安",
    "mA": "ma maac madc 毫安",
    "V": "v vac vdc vrms volt volts 伏",
    "mV": "mv mvac mvdc",
    "kV": "kv",
    "W": "w",
    "kW": "kw",
    "Ω": "ω ohm ohms",
    "Hz": "hz",
    "%": "% %rh rh%",
    "°": "° deg degree degrees",
    "rad": "rad radians",
    "m/s": "m/s 米/秒 meters/second metres/second",
    "km/h": "km/h kph",
    "mph": "mph",
    "kn": "kn kt kts knot knots",
    "ft/s": "ft/s",
    "W/m²": "w/m2 w/m^2",
    "kW/m²": "kw/m2 kw/m^2",
    "µs": "us μs usec 微秒",
    "ms": "ms msec millisecond milliseconds 毫秒",
    "s": "s sec secs second seconds 秒",
    "min": "min mins minute minutes 分 分钟 分鐘",
    "h": "h hr hrs hour hours 时 小时 小時",
    "d": "d day days 天",
}
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# After `_` or a blank, a lone letter may be a phase or a position: `Sensor F` is not in °F.
_LETTER_UNIT = re.compile(r".*(_[acfkshdvw]|(time|时间) ?[shd]|(current|电流) ?a)", re.IGNORECASE)
_DEGREE_SIGNS = str.maketrans(dict.fromkeys("ºﾟ゜˚", "°") | {"【": "[", "】": "]", "−": "-", "–": "-", "\ufffd": "?"})
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_JOINT = re.compile(r"\s*/\s*|,\s*|\s+in\s+|_|\s+|(?=°)|(?<=[a-z])(?=[A-Z])|(?<=[\u4e00-\u9fff])(?=[A-Za-z])")


def plain(text: str) -> str:
    """Text with full-width forms, look-alike signs and invisible marks reduced to the usual ones."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _INVISIBLE.sub("", text).translate(_DEGREE_SIGNS))
    return text.strip()


def key(name: str) -> str:
    """What is left of a name when case, blanks and brackets are ignored."""
    return re.sub(r"[\s_()\[\]<>'\"]+", "", plain(name).casefold())


@lru_cache(maxsize=1024)
def known_unit(text: str) -> str:
    """The usual spelling of a unit, or nothing if the text is not one."""
    return _UNITS.get(key(text), "")


def split_unit(header: str) -> tuple[str, str]:
    """The name and the unit in `Core (°F)`, `I [kA]`, `电流/A` or `current_a`."""
    text = plain(header)
    for bracket in reversed(list(_BRACKETED.finditer(text))):
        if unit := known_unit(bracket[1]):
            return " ".join(f"{text[: bracket.start()]} {text[bracket.end() :]}".split()), unit
    for joint in _JOINT.finditer(text, max(len(text) - 30, 1)):
        word = text[joint.end() :]
        lone = len(word) == 1 and word.isascii() and not joint[0].strip(" _")
        if "_" not in word and (unit := known_unit(word)) and (not lone or _LETTER_UNIT.fullmatch(text)):
            return text[: joint.start()], unit
    return text, ""


_TIME = re.compile(
    r"(scansweep|elapsed|rel(ative|\.)?|abs(olute|\.)?|run|test|log|sample|sampling|scan|record|local|system|pc"
    r"|utc|unix|epoch|total|start|测量|測量|测试|试验|采集|采样|记录|相对|绝对|运行|经过|経過|累计|系统|加热|通电|开始)?"
    r"(t|time(stamp|ofday)?|date([&/+-]|and)?(time)?|clock|elapsed|epoch|stamp|zeit|uhrzeit|datum(/(uhr)?zeit)?|temps"
    r"|heure|fecha|hora|tiempo|время|дата|(日期[/&]?)?(时间|時間|时刻|時刻)[戳点]?|日期|日付|日時|时长|历时|시간)"
    r"(elapsed|utc|local|gmt|iso|serial)?|excel(serial|date|time)"
)
_TIME_WORD = re.compile("time|duration|时间|時間|时长")
_CALENDAR = {"year": "year", "yr": "year", "年": "year", "month": "month", "月": "month", "日": "d"}
_TIME_UNITS = ("µs", "ms", "s", "min", "h", "d")
_BOOKKEEPING = re.compile(
    r"(alarm|alm|报警|event|事件|message|pulse|logic).*|.*(alarm|status|状态)\d*"
    r"|(scan|record|sample|row|sweep|line|seq)?(#|no\.?|nr\.?|number|index|id|count)|scan|record|sample|row|seq"
    r"|序号|编号|行号|记录号|番号|signature|unnamed:\d+"
)


@lru_cache(maxsize=1024)
def names_time(header: str) -> bool:
    """Whether a header is that of a date or time column: `Time`, `t/min`, `记录时间`, `Hours`."""
    name, unit = split_unit(header)
    bare = key(re.sub(r"[(\[].*|[hm]+:[hms:.]+", "", name, flags=re.IGNORECASE))
    if bare == "t" and unit not in ("", *_TIME_UNITS):
        return False  # T (°C)
    return bool(_TIME.fullmatch(bare) or calendar_part(header) or (unit in _TIME_UNITS and _TIME_WORD.search(bare)))


def calendar_part(header: str) -> str:
    """`year`, `month` or a unit of time, if the header is only that."""
    unit = known_unit(header)
    return _CALENDAR.get(key(header), unit if unit in _TIME_UNITS else "")


def is_bookkeeping(header: str) -> bool:
    """Whether a column holds a row count or alarm flags, not readings."""
    return bool(_BOOKKEEPING.fullmatch(key(header)))
