<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Built-up areas. They multiply (blend mode 6), so streets show whichever layer is on top. -->
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="fill">
        <layer class="SimpleFill"><Option type="Map"><Option name="color" type="QString" value="243,239,230,255"/><Option name="outline_style" type="QString" value="no"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <blendMode>6</blendMode>
  <labeling type="simple">
    <settings>
      <text-style fieldName="name" fontSize="9" fontSizeUnit="Point" textColor="85,78,65,255" textOpacity="1" fontWeight="75">
        <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.85"/>
      </text-style>
      <placement placement="0" priority="8"/>
      <rendering drawLabels="1"/>
    </settings>
  </labeling>
</qgis>
