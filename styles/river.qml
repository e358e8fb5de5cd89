<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Water. It multiplies (blend mode 6), so bridges show whichever layer is on top. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="fill">
        <layer class="SimpleFill"><Option type="Map"><Option name="color" type="QString" value="200,225,238,255"/><Option name="outline_style" type="QString" value="no"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <blendMode>6</blendMode>
</qgis>
