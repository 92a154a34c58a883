"""QGIS keeps a CRS in its cache after the thread that made it has ended, but without its definition."""

import threading
import time

from pipeline_risk.processing.io.reading import qgis_crs


def test_a_crs_outlives_the_thread_that_first_made_it():
    made, used = threading.Event(), threading.Event()

    def first():
        qgis_crs("EPSG:32759")
        made.set()
        used.wait()

    thread = threading.Thread(target=first)
    thread.start()
    made.wait()
    qgis_crs("EPSG:32759").toWkt()
    used.set()
    thread.join()
    time.sleep(0.2)  # the thread's PROJ context goes after Python has let go of it
    assert "UTM zone 59S" in qgis_crs("EPSG:32759").toWkt()
