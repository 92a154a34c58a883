"""Real QGIS for the tests: starting it, making small layers, and running algorithms by their ids."""

import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
from common import LOCAL, ROOT
from osgeo import gdal, osr
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant

GAS = {"DIAMETER": 30, "DIAMETER_UNIT": 1, "PRESSURE": 1000, "PRESSURE_UNIT": 2}
FLAT = ROOT / "tests/stored/qra_v1_without_tree.yaml"
METHODS = {name: i for i, name in enumerate(("qra", "cask", "kent", "topsis", "fuzzy", "interval"))}
_alive = []


def start():
    """Start QGIS with the plugin, and give its project."""
    if _alive:
        return QgsProject.instance()
    app = QgsApplication([], True)
    app.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    import pipeline_risk

    Processing.initialize()
    plugin = pipeline_risk.classFactory(None)
    plugin.initProcessing()
    _alive.extend([app, plugin])
    return QgsProject.instance()


class Log(QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.steps = []
        self.progressChanged.connect(self.steps.append)
        if cancel_at is not None:
            self.progressChanged.connect(lambda percent: percent >= cancel_at and self.cancel())


def run(algorithm, *outputs, feedback=None, **parameters):
    """The results, with OUTPUT and the named outputs in memory, and the log under "log"."""
    import processing

    feedback = feedback or Log()
    given = {**dict.fromkeys(("OUTPUT", *outputs), "TEMPORARY_OUTPUT"), **parameters}
    given = {key: str(value) if isinstance(value, Path) else value for key, value in given.items()}
    return {**processing.run(f"pipelinerisk:{algorithm}", given, feedback=feedback), "log": feedback.textLog()}


def run_flat(algorithm, *outputs, **parameters):
    """`run` with the qra model of format 1, whose flat rate and steady fire have closed forms."""
    takes_model = algorithm in (
        "assess",
        "score",
        "sensitivity",
        "fncurve",
        "individualrisk",
        "setback",
        "exportmodel",
        "failurehistory",
    )
    flat = {"MODEL": FLAT} if takes_model and not parameters.get("METHOD") and not parameters.get("PLANNING") else {}
    return run(algorithm, *outputs, **{**flat, **parameters})


def refusal(algorithm, *outputs, **parameters):
    """The message of a run that must fail by our own error."""
    with pytest.raises(QgsProcessingException) as caught:
        run(algorithm, *outputs, **parameters)
    assert "Traceback" not in str(caught.value), str(caught.value)
    return str(caught.value)


def layer(shapes, crs=LOCAL, name="pipes", kind=None, **columns):
    """A memory layer. Shapes are WKT, shapely geometries, lists of vertices, or None."""
    shapes = [shapely.LineString(s) if isinstance(s, (list, np.ndarray)) else s for s in shapes]
    texts = [s if s is None or isinstance(s, str) else shapely.to_wkt(s, -1) for s in shapes]
    kind = kind or next((t.split("(")[0].replace(" ", "") for t in texts if t), "None")
    columns = {key: values if isinstance(values, list) else [values] * len(shapes) for key, values in columns.items()}
    fields = ""
    for key, values in columns.items():
        kinds = {type(v) for v in values if v is not None}
        fields += f"&field={key}:{'string(0)' if str in kinds else 'integer' if kinds == {int} else 'double'}"
    result = QgsVectorLayer(f"{kind}?{fields[1:]}", name, "memory")
    result.setCrs(type(result.crs())(f"PROJ:{crs}" if crs.startswith("+") else crs) if crs else type(result.crs())())
    features = []
    for i, text in enumerate(texts):
        features.append(QgsFeature(result.fields()))
        features[-1].setAttributes([v[i].item() if isinstance(v[i], np.generic) else v[i] for v in columns.values()])
        if text:
            features[-1].setGeometry(QgsGeometry.fromWkt(text))
    assert result.dataProvider().addFeatures(features)[0]
    result.updateExtents()
    return result


def table(name="table", **columns):
    return layer([None] * len(next(iter(columns.values()))), name=name, **columns)


def points(xy, **options):
    return layer(list(shapely.points(np.array(xy, float))), **{"name": "points", **options})


def north(length, start=0, x=0, **options):
    """A straight pipe along the central meridian."""
    return layer([[(x, start), (x, start + length)]], **options)


def raster(path, values, west=-3000, top=6000, cell=100, crs=LOCAL, nodata=None, kind=gdal.GDT_Float64, transform=None):
    values = np.asarray(values)
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), values.shape[1], values.shape[0], 1, kind)
    dataset.SetGeoTransform(transform or (west, cell, 0, top, 0, -cell))
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        dataset.SetProjection(reference.ExportToWkt())
    if nodata is not None:
        dataset.GetRasterBand(1).SetNoDataValue(nodata)
    dataset.GetRasterBand(1).WriteArray(values)
    dataset = None
    return str(path)


def even(density, box=(-9000, -9000, 9000, 20000)):
    """The parameters of a population of so many people per km²."""
    people = layer([shapely.box(*box)], name="census", people=float(density))
    return {"POPULATION_LAYER": people, "POPULATION_FIELD": "people", "POPULATION_KIND": 1}


def saved(source, path):
    import processing

    return processing.run("native:savefeatures", {"INPUT": source, "OUTPUT": str(path)})["OUTPUT"]


def opened(source):
    result = QgsVectorLayer(str(source), "opened") if isinstance(source, (str, Path)) else source
    assert result.isValid()
    return result


def rows(source):
    """The features as dicts, with None for NULL and the geometry under "shape"."""
    source = opened(source)
    names, found = source.fields().names(), []
    for feature in source.getFeatures():
        values = [None if isinstance(value, QVariant) else value for value in feature.attributes()]
        shape = shapely.from_wkb(feature.geometry().asWkb().data()) if feature.hasGeometry() else None
        found.append({**dict(zip(names, values)), "shape": shape})
    return found


def column(source, name):
    return [row[name] for row in rows(source)]


def numbers(source, name):
    return np.array(column(source, name), float)


def kinds(result):
    return sorted(column(result["ISSUES"], "kind"))


def in_project(*layers):
    QgsProject.instance().addMapLayers(list(layers))
    return [each.id() for each in layers]


def model_file(path, method, *changes, product=0):
    """A model, exported and then edited by (old, new) pairs. That of qra is the flat one."""
    run_flat("exportmodel", METHOD=METHODS[method], PRODUCT=product, OUTPUT=path)
    text = path.read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    path.write_text(text, "utf-8")
    return str(path)
