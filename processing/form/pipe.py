"""Parameters: the product, the size and the attributes of the pipe."""

from __future__ import annotations

from ...core.base import options
from ..parameters import Parameters


class PipeForm(Parameters):
    """A part of `Form`."""

    def product(self, optional: bool = False) -> None:
        self.choice(
            "PRODUCT",
            "Product",
            "It selects the failure rates, the event tree, and the fires and clouds.",
            options.PRODUCTS,
            optional=optional,
        )

    def pipe(self, optional: bool = False) -> None:
        """The pipe group of the public interface. `optional` is for an algorithm that was released without it."""
        self.size(optional)
        self.attributes()

    def attributes(self) -> None:
        """Fields are named in text, since they may be those of a table or an overlay."""
        more = self.advanced

        def field(name: str, title: str, holds: str, usual: str) -> None:
            more.text(name, title, f"{holds} A field of the lines, a table or an overlay; by default {usual}.")

        def unit(name: str, title: str, units: tuple[str, ...]) -> None:
            help_ = f"For values without a unit in their text or their heading. Automatic is {units[0]}."
            more.choice(name, title, help_, ("automatic", *units), optional=True)

        field("WALL_FIELD", "Wall thickness field", "Numbers, or text such as 0.375 in.", "wall_mm")
        unit("WALL_UNIT", "Wall thickness unit", options.WALL_UNITS)
        field("STEEL_FIELD", "Steel grade field", "Such as X52, L360, or a yield stress.", "steel")
        more.text("STEEL", "Steel grade", "Such as X52. Used where the field is empty or not given.")
        field("COVER_FIELD", "Depth of cover field", "Numbers, or text such as 3 ft.", "cover_m")
        unit("COVER_UNIT", "Depth of cover unit", options.COVER_UNITS)
        field("INSTALLED_FIELD", "Year installed field", "Years or dates.", "installed")
        field("PROTECTION_FIELD", "Protection field", "None, tape, slab, or slab and tape.", "protection")
        field("CLASS_FIELD", "Class location field", "From 1 to 4.", "loc_class")

    def size(self, optional: bool = False) -> None:
        """The product, the diameter and the pressure."""
        self.product(optional)
        self.field(
            "PRODUCT_FIELD",
            "Product field",
            "For a mixed network: words such as gas, oil, NGL or CO2. Where it is empty, the product above counts.",
        )
        self.advanced.file(
            "PRODUCT_WORDS",
            "Product words file",
            'What the words of the product field stand for, edited from "Export a model".',
        )
        self.advanced.number(
            "H2S_SHARE", "H₂S share", "In sour gas, by volume, from 0 to 1. The shipped model has 0.05."
        )
        self.field(
            "DIAMETER_FIELD",
            "Diameter field",
            'Numbers, or text such as 12.75" or DN 600. A unit in the text or the name wins.',
        )
        self.number("DIAMETER", "Diameter", "Nominal. Used where the field is empty or not given.")
        self.choice(
            "DIAMETER_UNIT",
            "Diameter unit",
            "For values without a written unit.",
            options.DIAMETER_UNITS,
            optional=optional,
        )
        self.field(
            "PRESSURE_FIELD", "Pressure field", "Numbers, or text such as 70 bar. A unit in the text or the name wins."
        )
        self.number(
            "PRESSURE",
            "Pressure",
            "The highest allowed operating pressure. Used where the field is empty or not given.",
        )
        self.choice(
            "PRESSURE_UNIT",
            "Pressure unit",
            "For values without a written unit.",
            options.PRESSURE_UNITS,
            optional=optional,
        )
        self.advanced.number(
            "HAZARD_DISTANCE",
            "Hazard distance (m)",
            "Overrides the distance that follows from the size; fires and clouds are scaled to it.",
        )
        self.advanced.file(
            "WEATHER",
            "Weather file",
            "For clouds: hourly wind as CSV or EPW, or a wind rose as CSV. By default all directions are alike.",
            "Weather (*.csv *.epw *.txt);;All files (*.*)",
        )
