"""The start and the end of a session in QGIS desktop, and what it saw."""

import faulthandler
import json
import os
import traceback

import qgis.utils
from desktop_user import OUT, window
from qgis.PyQt.QtCore import QObject, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QProgressBar

seen = {}


class Viewer(QObject):
    """Stands where the system's PDF viewer would be started."""

    @pyqtSlot(QUrl)
    def view(self, url):
        seen["viewed"] = url.toLocalFile()


def leave(error=None):
    if error:
        seen.setdefault("error", error)
        QApplication.primaryScreen().grabWindow(0).save(str(OUT / "failure.png"))
    (OUT / "seen.json").write_text(json.dumps(seen))
    os._exit(0)


def answer_questions():
    """Take the datum transformation that QGIS proposes. Any other question would never end the session."""
    box = QApplication.activeModalWidget()
    if box is not None and box.inherits("QgsDatumTransformDialog"):
        box.accept()
    elif box is not None and not box.inherits("QFileDialog") and not box.findChildren(QProgressBar):
        leave(f"QGIS asks something: {box.windowTitle()}")


def main(sessions):
    """Run the one of some functions, by name, that the test asks for."""
    crash = open(OUT / "crash.txt", "w")  # noqa: SIM115
    faulthandler.enable(crash)
    faulthandler.dump_traceback_later(400, exit=True, file=crash)
    qgis.utils.showException = lambda *error, **_: leave("".join(traceback.format_exception(*error[:3])))
    watch = QTimer()
    watch.timeout.connect(answer_questions)
    watch.start(1000)
    try:
        window().showNormal()
        window().resize(1400, 900)
        window().findChild(QDockWidget, "Browser").hide()
        sessions[os.environ["DRIVE_SESSION"]]()
    except Exception:
        leave(traceback.format_exc())
    leave()
