<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Transit stops, named when the map is close. -->
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="marker">
        <layer class="SimpleMarker"><Option type="Map"><Option name="name" type="QString" value="circle"/><Option name="size" type="QString" value="1.3"/><Option name="color" type="QString" value="255,255,255,255"/><Option name="outline_color" type="QString" value="16,110,104,255"/><Option name="outline_width" type="QString" value="0.3"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style fieldName="name" fontSize="7" fontSizeUnit="Point" textColor="16,90,86,255" textOpacity="1">
        <text-buffer bufferDraw="1" bufferSize="0.6" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.85"/>
      </text-style>
      <placement placement="0" dist="1.2" distUnits="MM"/>
      <rendering drawLabels="1" scaleVisibility="1" scaleMin="0" scaleMax="10000"/>
    </settings>
  </labeling>
</qgis>
