"""Numbers in Modbus registers: their types, their word order, and the requests that cover them."""

import struct
from collections.abc import Iterable, Sequence
from typing import Literal, TypeAlias

from cable.words import Text, msg

DataType: TypeAlias = Literal["int16", "uint16", "int32", "uint32", "float32"]
WordOrder: TypeAlias = Literal["high-first", "low-first"]
Layout: TypeAlias = tuple[WordOrder, bool]
"""A word order, and whether the bytes within a word are swapped."""

LAYOUTS: tuple[Layout, ...] = (("high-first", False), ("low-first", False), ("high-first", True), ("low-first", True))

_CODES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f"}
_LONGEST_REQUEST = 120  # Modbus allows 125 to a read and 123 to a write


def width(kind: DataType) -> int:
    return 1 if kind.endswith("16") else 2


def limits(kind: DataType) -> tuple[float, float]:
    size = 2 ** (16 * width(kind))
    return (-3e38, 3e38) if kind == "float32" else (0, size - 1) if kind[0] == "u" else (-size // 2, size // 2 - 1)


def decode(words: Sequence[int], kind: DataType, order: WordOrder, swap_bytes: bool = False) -> float:
    ordered = words if order == "high-first" else words[::-1]
    data = struct.pack(f"{'<' if swap_bytes else '>'}{len(words)}H", *ordered)
    return struct.unpack(">" + _CODES[kind], data)[0]


def encode(value: float, kind: DataType, order: WordOrder, swap_bytes: bool = False) -> tuple[int, ...]:
    """The registers of a value. One that the type cannot hold raises `struct.error`; it never wraps round."""
    data = struct.pack(">" + _CODES[kind], value if kind == "float32" else round(value))
    words = struct.unpack(f"{'<' if swap_bytes else '>'}{len(data) // 2}H", data)
    return words if order == "high-first" else words[::-1]


def layout_remedy(layout: Layout) -> Text:
    order, swap = f'word_order = "{layout[0]}"', f"swap_bytes = {str(layout[1]).lower()}"
    return msg("The word order is wrong: set {order} and {swap}", order=order, swap=swap)


def blocks(spans: Iterable[tuple[int, int]]) -> list[range]:
    """The fewest requests that cover (address, width) spans. None crosses a gap, which a device may refuse."""
    merged: list[range] = []
    for address, size in sorted(set(spans)):
        if merged and merged[-1].stop == address and len(merged[-1]) + size <= _LONGEST_REQUEST:
            merged[-1] = range(merged[-1].start, address + size)
        else:
            merged.append(range(address, address + size))
    return merged
