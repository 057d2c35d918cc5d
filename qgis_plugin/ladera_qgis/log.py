"""Ladera's lines, sorted into QGIS's progress bar, warnings and log."""

from typing import Any


class Log:
    def __init__(self, feedback: Any) -> None:
        self._feedback = feedback
        self._stage = ""
        self.error = ""

    def add(self, line: str) -> None:
        kind, _, text = line.partition(": ")
        if kind == "progress":
            fraction, _, stage = text.partition(" ")
            self._feedback.setProgress(100 * float(fraction))
            if stage != self._stage:
                self._stage = stage
                self._feedback.setProgressText(stage)
        elif kind == "warning":
            self._feedback.pushWarning(text)
        elif kind == "ladera":
            self.error = text
        elif line.strip() and not line.startswith(("Written to", "  ladera plan")):  # advice for a terminal
            self._feedback.pushInfo(line.strip())
