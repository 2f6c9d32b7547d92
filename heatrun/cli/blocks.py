"""Options that several commands share are written once, as a block.

A block is a function or a dataclass whose parameters are options. A command names it in one parameter, as
`Annotated[Result, Block(make)]`, offers those options in that place, and receives what `make` returns.
"""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any


class Block:
    def __init__(self, make: Callable[..., object], parameters: Iterable[inspect.Parameter] | None = None) -> None:
        self.make = make
        self.parameters = tuple(parameters or inspect.signature(make).parameters.values())


def with_blocks(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer should see it: each block's options stand in place of the block."""
    blocks: dict[str, Block] = {}
    offered: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        mark, *_ = getattr(parameter.annotation, "__metadata__", (None,))
        if isinstance(mark, Block):
            blocks[name] = mark
        offered += mark.parameters if isinstance(mark, Block) else (parameter,)

    @wraps(command)
    def gathered(**given: Any) -> None:
        made = {
            name: block.make(**{each.name: given.pop(each.name) for each in block.parameters})
            for name, block in blocks.items()
        }
        command(**given, **made)

    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in offered])
    gathered.__signature__ = signature  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in offered}
    return gathered
