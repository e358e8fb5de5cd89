<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Nodes, with the dead ends standing out: those are where snapping may have failed. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer">
    <rules key="root">
      <rule key="end" symbol="end" label="Dead end" filter="links = 1"/>
      <rule key="junction" symbol="junction" label="Junction" filter="links > 1"/>
    </rules>
    <symbols>
      <symbol name="end" type="marker">
        <layer class="SimpleMarker" pass="2"><Option type="Map"><Option name="name" type="QString" value="circle"/><Option name="size" type="QString" value="2"/><Option name="color" type="QString" value="230,110,0,255"/><Option name="outline_color" type="QString" value="255,255,255,255"/><Option name="outline_width" type="QString" value="0.2"/></Option></layer>
      </symbol>
      <symbol name="junction" type="marker">
        <layer class="SimpleMarker" pass="1"><Option type="Map"><Option name="name" type="QString" value="circle"/><Option name="size" type="QString" value="1.2"/><Option name="color" type="QString" value="70,70,70,255"/><Option name="outline_color" type="QString" value="255,255,255,255"/><Option name="outline_width" type="QString" value="0.2"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
