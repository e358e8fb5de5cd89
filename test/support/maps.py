"""A styled layer, drawn around the point 0, 0."""

from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsRectangle, QgsVectorLayer
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtXml import QDomDocument

from .layers import write_layer

PIXELS_PER_MM = 20
WHITE = "#ffffff"


class DrawnMap:
    """`north` and `south` are the colours of the pixels on each side of y = 0, from there out."""

    def __init__(self, path, rows, style):
        self.layer = QgsVectorLayer(write_layer(path, rows))
        document = QDomDocument()
        assert document.setContent(style)[0]
        assert self.layer.importNamedStyle(document)[0]
        items = self.layer.renderer().legendSymbolItems()
        self.legend = {item.label(): item.symbol().clone() for item in items if item.symbol()}
        settings = QgsMapSettings()
        settings.setLayers([self.layer])
        settings.setOutputSize(QSize(200, 200))
        settings.setOutputDpi(25.4 * PIXELS_PER_MM)
        settings.setExtent(QgsRectangle(-100, -100, 100, 100))
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        column = [job.renderedImage().pixelColor(100, row).name() for row in range(200)]
        self.north, self.south = column[99::-1], column[100:]

    def colour(self, label):
        return self.legend[label].color().name()

    def millimetres(self, side, label):
        return side.count(self.colour(label)) / PIXELS_PER_MM
