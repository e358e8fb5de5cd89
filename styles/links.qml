<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Roads by type, in quiet colours that a flow map stands out from. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="categorizedSymbol" attr="road_type" symbollevels="1">
    <categories>
      <category value="bypass" symbol="bypass" label="Bypass" render="true"/>
      <category value="arterial" symbol="arterial" label="Arterial" render="true"/>
      <category value="collector" symbol="collector" label="Collector" render="true"/>
      <category value="local" symbol="local" label="Local" render="true"/>
      <category value="connector" symbol="connector" label="Connector" render="true"/>
      <category value="" symbol="other" label="Other" render="true"/>
    </categories>
    <symbols>
      <symbol name="bypass" type="line">
        <layer class="SimpleLine" pass="1"><Option type="Map"><Option name="line_color" type="QString" value="140,105,92,255"/><Option name="line_width" type="QString" value="1.4"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
        <layer class="SimpleLine" pass="4"><Option type="Map"><Option name="line_color" type="QString" value="214,168,150,255"/><Option name="line_width" type="QString" value="1.1"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="arterial" type="line">
        <layer class="SimpleLine" pass="1"><Option type="Map"><Option name="line_color" type="QString" value="150,128,90,255"/><Option name="line_width" type="QString" value="1.1"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
        <layer class="SimpleLine" pass="3"><Option type="Map"><Option name="line_color" type="QString" value="240,214,160,255"/><Option name="line_width" type="QString" value="0.8"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="collector" type="line">
        <layer class="SimpleLine" pass="1"><Option type="Map"><Option name="line_color" type="QString" value="140,135,125,255"/><Option name="line_width" type="QString" value="0.75"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
        <layer class="SimpleLine" pass="2"><Option type="Map"><Option name="line_color" type="QString" value="255,255,255,255"/><Option name="line_width" type="QString" value="0.45"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="local" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="165,160,150,255"/><Option name="line_width" type="QString" value="0.2"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="connector" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="130,110,170,255"/><Option name="line_width" type="QString" value="0.15"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/><Option name="line_style" type="QString" value="dot"/></Option></layer>
      </symbol>
      <symbol name="other" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="60,60,60,255"/><Option name="line_width" type="QString" value="0.4"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
