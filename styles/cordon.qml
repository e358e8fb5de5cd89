<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- The edge of a charged area. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="fill">
        <layer class="SimpleFill"><Option type="Map"><Option name="style" type="QString" value="no"/><Option name="outline_color" type="QString" value="118,42,131,255"/><Option name="outline_style" type="QString" value="dash"/><Option name="outline_width" type="QString" value="0.4"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
