"""Stand-ins for QGIS's feedback and for Ladera's wheel. They need only the standard library."""

import zipfile

NO_INDEX = {"PIP_NO_INDEX": "1", "PIP_DISABLE_PIP_VERSION_CHECK": "1"}


class Feedback:
    """Keeps what it is told, and cancels when the given step begins."""

    def __init__(self, cancel_at=None):
        self.steps = []
        self.lines = []
        self.cancel_at = cancel_at

    def setProgressText(self, text):
        self.steps.append(text)

    def pushInfo(self, text):
        self.lines.append(text)

    pushConsoleInfo = pushInfo

    def setProgress(self, percent):
        pass

    def isCanceled(self):
        return self.cancel_at in self.steps


def small_wheel(folder, code="import sqlite3, ssl\nplan = None", requires=None):
    """A wheel of a package named ladera. Like the real one, it loads SQLite and OpenSSL."""
    about = "Metadata-Version: 2.1\nName: ladera\nVersion: 0\n"
    if requires:
        about += f"Requires-Dist: {requires}\n"
    file = folder / "ladera-0-py3-none-any.whl"
    with zipfile.ZipFile(file, "w") as wheel:
        wheel.writestr("ladera/__init__.py", code)
        wheel.writestr("ladera-0.dist-info/METADATA", about)
        wheel.writestr("ladera-0.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr("ladera-0.dist-info/RECORD", "")
    return file
