"""The algorithms, in the order of the manual."""

from .assess import Assess
from .check_inputs import CheckInputs
from .class_location import ClassLocation
from .compare import Compare
from .example import MakeExample
from .export_model import ExportModel
from .exposure import AttachExposure
from .failure_history import FailureHistory
from .fault_tree import FaultTreeWeights
from .fn_curve import FnCurve
from .fn_pairs import FnPairs
from .footprint import Footprint
from .hca import Hca
from .individual_risk import IndividualRisk
from .inspection import Inspection
from .prioritise import Prioritise
from .report import Report
from .score import Score
from .segment import Segment
from .sensitivity import Sensitivity
from .setback import Setback
from .site_check import SiteCheck
from .spill import Spill
from .style import ApplyStyle
from .valves import Valves
from .weights import PairwiseWeights
from .what_if import WhatIf

ALGORITHMS = (
    *(Assess, Segment, AttachExposure, Score, CheckInputs, MakeExample),
    *(ExportModel, PairwiseWeights, FaultTreeWeights, FailureHistory, Inspection, Sensitivity, Compare),
    *(SiteCheck, Setback, ClassLocation, Hca, IndividualRisk, FnCurve, FnPairs, Footprint),
    *(Spill, Valves),
    *(Report, ApplyStyle),
    *(WhatIf, Prioritise),
)
