"""A report's figures. Each is drawn once, as SVG; the PDF takes that, and the Word file a picture of it."""

import re

from cable.words import Language
from procedures.display.figures import render
from procedures.display.plot import Plot
from procedures.display.svg import as_svg
from procedures.report.blocks import Picture, printable
from procedures.report.fonts import typst_fonts

DOTS_PER_INCH = 170
TALLEST = 1.1  # times the text's width
_ALONE = (
    b'#set page(width: auto, height: auto, margin: 0pt)\n#image(bytes(sys.inputs.svg), format: "svg", width: 170mm)'
)


class Pictures:
    """The figures of one report in one language."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self._drawn: dict[Picture, str] = {}

    def svg(self, picture: Picture) -> str:
        if picture not in self._drawn:
            drawn = picture.draw(self.language)
            drawn = as_svg(drawn) if isinstance(drawn, Plot) else drawn
            svg = drawn if isinstance(drawn, str) else render(drawn, "svg").decode()
            self._drawn[picture] = printable(svg, self.language)  # a legend may hold a user's words
        return self._drawn[picture]

    def share(self, picture: Picture) -> float:
        """Of the text's width. A tall figure is narrower, so that it fits a page with its caption."""
        box = re.search(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', self.svg(picture))
        return min(1.0, TALLEST * float(box[1]) / float(box[2])) if box else 1.0

    def png(self, picture: Picture) -> bytes:
        import typst

        inputs = {"svg": self.svg(picture)}
        png = typst.compile(
            _ALONE,
            font_paths=typst_fonts(),
            ignore_system_fonts=True,
            sys_inputs=inputs,
            format="png",
            ppi=DOTS_PER_INCH,
        )
        return png if isinstance(png, bytes) else png[0]
