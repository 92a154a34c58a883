"""What the algorithms `spill` and `valves` share."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.base.options import PRODUCTS
from ...core.base.spill_options import DEFAULT_LIQUID, DRAIN_RULES, HEIGHT_UNITS, ReleaseOptions
from ..base import Algorithm
from ..form import Form
from ..parameters import POINTS, RasterParameter

if TYPE_CHECKING:
    from ...core.jobs.liquid_line import LiquidLine
    from ..io.inputs import Inputs


class LiquidAlgorithm(Algorithm):
    """An algorithm that takes a liquid line with its heights and valves."""

    def define_line(self, form: Form) -> None:
        """Add the route, the pipe, the heights and the valves."""
        form.cutting()
        form.pipe()
        self.parameterDefinition("PRODUCT").setDefaultValue(PRODUCTS.index(DEFAULT_LIQUID))
        form.add(
            RasterParameter("DEM", "Heights of the ground (DEM)", optional=True),
            "In any CRS. Without it, the heights are the lines' own Z.",
        )
        form.choice("DEM_UNIT", "Unit of height", "Of the DEM, and of the lines' own Z.", HEIGHT_UNITS, optional=True)
        form.number("FLOW", "Flow (m³/h)", "The highest. Without it, the liquid moves at the model's velocity.")
        help_ = "From the failure until the pumps have stopped and the valves are shut, with the time to notice it."
        form.number("SHUTDOWN", "Time to shut down (minutes)", help_, ReleaseOptions.shutdown)
        help_ = (
            "Vented: what lies above the hole and behind no crest. Sealed: the same, less what suction holds. "
            "Siphon: also what is drawn over a crest. All above: all that lies above the hole, the upper bound."
        )
        form.choice("DRAIN_RULE", "What drains", help_, DRAIN_RULES)
        form.source("VALVES", "Valves", "Points on the line. Give only those that shut within the time above.", POINTS)
        more = form.advanced
        help_ = 'It holds "block" or "check". By default it is "kind"; without one, all are block valves.'
        more.field("VALVE_KIND_FIELD", "Valve kind field", help_, "VALVES")
        more.flag("REVERSE_FLOW", "Flow runs against the chainage", "It matters to check valves.", optional=True)
        more.flag("USE_Z", "Pipe heights from Z", "The DEM then serves only for the paths.", optional=True)
        help_ = "Air pressure less vapour pressure, as a height of the liquid. For the rules sealed and siphon."
        more.number("SUCTION_HEAD", "Suction head (m)", help_, ReleaseOptions.suction_head, optional=True)
        more.model()

    @staticmethod
    def line(inputs: Inputs) -> LiquidLine:
        """Read what `define_line` added."""
        from ...core.jobs.assessment import Cutting
        from ...core.jobs.liquid_line import LiquidLine

        lines, along, length = inputs.main(), inputs.conditions(), inputs.amount("SEGMENT_LENGTH")
        cutting = Cutting(lines, inputs.route_options(), length, along.overlays, along.tables, along.crossings)
        dem, release = inputs.raster("DEM", "DEM"), inputs.options(ReleaseOptions)
        return LiquidLine(cutting, inputs.pipe(), inputs.model(), dem, inputs.optional("VALVES"), release)
