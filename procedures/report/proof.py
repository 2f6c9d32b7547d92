"""The first page's account of the proof: the measured time beside both predictions."""

from functools import partial
from typing import TYPE_CHECKING

from cable.words import Language, msg
from procedures.display.figures import COLOURS, drawing
from procedures.report.blocks import Block, Notice, Picture, Tone
from procedures.results.schema import Proof

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def proof_blocks(proof: Proof | None, standard_alone: bool) -> list[Block]:
    if proof is None:
        return []
    if standard_alone:
        words = msg(
            "Emergency time: measured {measured}; predicted {standard}",
            measured=proof.measured,
            standard=proof.prediction.standard,
        )
        return [Notice(words, [proof.void] if proof.void else [], "warn")]
    tones: dict[bool | None, Tone] = {True: "good", False: "bad", None: "warn"}
    blocks: list[Block] = [Notice(proof.headline, [proof.text], tones[proof.agrees])]
    caption = msg("The conductor in the overload, measured and as it was predicted")
    return [*blocks, Picture(partial(proof_figure, proof), caption)] if proof.curve else blocks


def proof_figure(proof: Proof, language: Language) -> "Figure":
    told, limit = proof.prediction, proof.prediction.limit_c
    with drawing(7.0, 1.45) as figure:
        axes = figure.subplots()
        for curve, name, style in (
            (proof.curve, msg("Measured"), {"color": "black", "linewidth": 3, "alpha": 0.35}),
            (told.curve, msg("Refined"), {"color": COLOURS[1]}),
        ):
            axes.plot([time / 60 for time, _ in curve], [value for _, value in curve], label=name(language), **style)
        if told.refined_s:
            spread = (told.refined_u95_s or 0.0) / 60
            axes.errorbar(told.refined_s / 60, limit, xerr=spread, color=COLOURS[1], marker="o", capsize=3)
        if told.standard_s:
            axes.plot(told.standard_s / 60, limit, "s", color=COLOURS[0], label=msg("Standard")(language))
        if proof.measured_s:
            axes.plot(proof.measured_s / 60, limit, "x", color="black", zorder=5)
        axes.axhline(limit, color=COLOURS[6], linewidth=0.6)
        axes.set(xlabel=msg("Time, min")(language), ylabel="°C", xlim=(0, None), ylim=(None, limit + 5))
        axes.legend(loc="lower right", ncols=3, borderaxespad=0.1)
    return figure
