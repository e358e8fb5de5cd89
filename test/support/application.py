"""QGIS inside the test process."""

import gc
import os
import sys
import tempfile
from contextlib import contextmanager

from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback, QgsProject

import wardrop

from .results import Results, algorithm_id, failure


@contextmanager
def running_qgis():
    with tempfile.TemporaryDirectory() as profile:
        # A profile per process, so that parallel workers share no settings or databases.
        os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile
        application = QgsApplication([], True, profile)
        application.initQgis()
        sys.path.append(os.path.join(application.pkgDataPath(), "python", "plugins"))
        from processing.core.Processing import Processing

        Processing.initialize()
        plugin = wardrop.classFactory(None)
        plugin.initProcessing()
        yield application
        QgsProject.instance().clear()
        plugin.unload()
        gc.collect()
        application.exitQgis()


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.warnings = [], []

    def pushInfo(self, text):
        self.lines.append(text)

    def pushWarning(self, text):
        self.lines.append(text)
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.lines.append(text)


def run_here(algorithm, *, feedback=None, load=False, **parameters):
    """Runs as a script does. With `load`, the results are put in the project."""
    import processing

    log = Log() if feedback is None else feedback
    given = {
        name: os.fspath(value) if isinstance(value, os.PathLike) else value
        for name, value in parameters.items()
    }
    start = processing.runAndLoadResults if load else processing.run
    tool = algorithm_id(algorithm) if isinstance(algorithm, str) else algorithm
    try:
        results = Results(start(tool, given, feedback=log))
    except QgsProcessingException as error:
        raise failure(str(error)) from None
    results.log, results.warnings = "\n".join(log.lines), log.warnings
    return results
