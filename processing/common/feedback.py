"""Passes the engine's log and progress to QGIS, and QGIS's Cancel to the engine."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingFeedback
from qgis.PyQt.QtCore import QCoreApplication, QThread

from ...engine.feedback import Feedback


class ProcessingFeedback(Feedback):
    def __init__(self, feedback: QgsProcessingFeedback | None) -> None:
        super().__init__()
        self._feedback = QgsProcessingFeedback() if feedback is None else feedback
        self._done = 0.0
        self._in_console = QgsApplication.platform() == "qgis_process"

    def show_message(self, text: str, *, warning: bool) -> None:
        (self._feedback.pushWarning if warning else self._feedback.pushInfo)(text)

    def show_progress(self, done: float) -> None:
        # A poll that only asks about Cancel reports 0, which must not send the bar back.
        if done > self._done:
            self._done = done
            self._feedback.setProgress(100 * done)

    def is_cancelled(self) -> bool:
        # qgis_process hears of Ctrl+C through an event, and runs no event loop.
        if self._in_console and QThread.currentThread() == QCoreApplication.instance().thread():
            QCoreApplication.processEvents()
        return self._feedback.isCanceled()
