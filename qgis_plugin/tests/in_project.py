"""Run in QGIS's Python: what only a project has, and cancelling. It prints what it saw, as JSON."""

import json
import sys
import time
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

profile, dem, plots, out = sys.argv[1:5]
x, y = map(float, sys.argv[5:7])
application = QgsApplication([], False, profile)
application.initQgis()
sys.path.insert(0, f"{profile}/python/plugins")
plugin = __import__("ladera_qgis").classFactory(None)
plugin.initProcessing()


class Feedback(QgsProcessingFeedback):
    def __init__(self, cancel_when=None):
        super().__init__()
        self.errors = []
        self.warnings = []
        self.percents = []
        self.running = []
        self.progressChanged.connect(self.progressed)
        self.cancel_when = cancel_when

    def progressed(self, percent):
        self.percents.append(percent)
        if self.cancel_when and self.cancel_when(percent):
            self.running = processes()
            self.cancelled_at = time.monotonic()
            self.cancel()

    def reportError(self, text, fatal=False):
        self.errors.append(text.strip())

    def pushWarning(self, text):
        self.warnings.append(text)


def processes():
    """List the processes that the plug-in started, and their workers."""
    marks = {b"LADERA_PROGRESS=lines", f"LADERA_TEST_RUN={out}".encode()}
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            variables = (folder / "environ").read_bytes().split(b"\0")
            if marks.issubset(variables):
                found.append(int(folder.name))
        except OSError:
            continue
    return found


def run(name, feedback, **values):
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"ladera:{name}")
    return algorithm.run({"DEM": dem, **values}, context, feedback)[0]


def cancelled(name, when, **values):
    feedback = Feedback(when)
    folder = Path(out, f"cancelled {name}")
    run(name, feedback, OUTPUT=str(folder), **values)
    seconds = time.monotonic() - feedback.cancelled_at
    return {"before": len(feedback.running), "after": processes(), "folder": folder.exists(), "seconds": seconds}


scratch = QgsVectorLayer("Polygon?crs=EPSG:32617&field=fid:integer", "Lote 7: <norte>", "memory")
QgsProject.instance().addMapLayer(scratch)
scratch.startEditing()
for west in (x - 50, x + 100):
    feature = QgsFeature(scratch.fields())
    feature.setAttributes([1])
    feature.setGeometry(QgsGeometry.fromRect(QgsRectangle(west, y - 40, west + 100, y + 40)))
    scratch.addFeature(feature)
selected = QgsProcessingFeatureSourceDefinition(scratch.id(), True)
nothing_selected = Feedback()
planning = Feedback()
run("plan", nothing_selected, PARCEL=selected, OUTPUT=f"{out}/none")
scratch.selectByRect(QgsRectangle(x, y, x + 1, y + 1))
run("plan", planning, PARCEL=selected, PITCH=9, SPACING="block", OUTPUT=f"{out}/plan")

tables = QgsVectorLayer(f"{out}/plan/layout.gpkg|layername=tables", "tables")
QgsProject.instance().addMapLayer(tables)
tables.startEditing()
table = next(tables.getFeatures())
tables.translateFeature(table.id(), 200, 0)
tables.selectAll()
checked = run("check", Feedback(), TABLES=QgsProcessingFeatureSourceDefinition(tables.id(), True), OUTPUT=f"{out}/plan")


def is_writing(percent):
    return any(Path(out, "cancelled plan").glob(".ladera-writing-*/*"))


seen = {
    "nothing selected": nothing_selected.errors,
    "percents": planning.percents,
    "warnings": planning.warnings,
    "moved": table["id"],
    "checked": checked["OUTPUT"],
    "plan": cancelled("plan", is_writing, PARCEL=selected),
    "screen": cancelled("screen", lambda percent: percent > 0, PARCELS=plots, FULL=True, WORKERS=1),
}
print(json.dumps(seen), flush=True)
QgsProject.instance().clear()
plugin.unload()
application.exitQgis()
