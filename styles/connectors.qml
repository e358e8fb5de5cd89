<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Connectors over plain roads. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer" symbollevels="1">
    <rules key="root">
      <rule key="connector" symbol="connector" label="Connector" filter="conn_zone IS NOT NULL"/>
      <rule key="road" symbol="road" label="Road" filter="ELSE"/>
    </rules>
    <symbols>
      <symbol name="connector" type="line">
        <layer class="SimpleLine" pass="2"><Option type="Map"><Option name="line_color" type="QString" value="130,110,170,255"/><Option name="line_width" type="QString" value="0.3"/><Option name="line_style" type="QString" value="dot"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="road" type="line">
        <layer class="SimpleLine" pass="1"><Option type="Map"><Option name="line_color" type="QString" value="150,145,138,255"/><Option name="line_width" type="QString" value="0.25"/><Option name="line_style" type="QString" value="solid"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
