<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Transit lines or their segments, to the right of their way. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="24,145,135,255"/><Option name="line_width" type="QString" value="0.3"/><Option name="offset" type="QString" value="0.45"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
