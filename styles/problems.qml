<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Problems of a network. Errors are red and on top; shapes tell the kinds apart. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer">
    <rules key="root">
      <rule key="zone" symbol="zone" label="Error: zone or trips without a route" filter="severity = 'error' AND kind LIKE 'unreachable%'"/>
      <rule key="error" symbol="error" label="Error: bad value" filter="severity = 'error' AND kind NOT LIKE 'unreachable%'"/>
      <rule key="island" symbol="island" label="Island" filter="severity = 'warning' AND kind = 'island'"/>
      <rule key="trap" symbol="trap" label="One-way trap" filter="severity = 'warning' AND kind = 'one-way trap'"/>
      <rule key="gap" symbol="gap" label="Near miss, or ends apart" filter="severity = 'warning' AND kind IN ('near miss', 'node apart')"/>
      <rule key="speed" symbol="speed" label="Implausible speed" filter="severity = 'warning' AND kind = 'speed'"/>
      <rule key="other" symbol="other" label="Other warning" filter="severity = 'warning' AND kind NOT IN ('island', 'one-way trap', 'near miss', 'node apart', 'speed')"/>
    </rules>
    <symbols>
      <symbol name="zone" type="marker">
        <layer class="SimpleMarker" pass="7"><Option type="Map"><Option name="name" type="QString" value="star"/><Option name="size" type="QString" value="5.5"/><Option name="color" type="QString" value="200,30,30,255"/><Option name="outline_color" type="QString" value="255,255,255,255"/><Option name="outline_width" type="QString" value="0.2"/></Option></layer>
      </symbol>
      <symbol name="error" type="marker">
        <layer class="SimpleMarker" pass="6"><Option type="Map"><Option name="name" type="QString" value="diamond"/><Option name="size" type="QString" value="4.2"/><Option name="color" type="QString" value="200,30,30,255"/><Option name="outline_color" type="QString" value="255,255,255,255"/><Option name="outline_width" type="QString" value="0.2"/></Option></layer>
      </symbol>
      <symbol name="island" type="marker">
        <layer class="SimpleMarker" pass="5"><Option type="Map"><Option name="name" type="QString" value="square"/><Option name="size" type="QString" value="3"/><Option name="color" type="QString" value="123,50,148,255"/><Option name="outline_color" type="QString" value="255,255,255,255"/><Option name="outline_width" type="QString" value="0.2"/></Option></layer>
      </symbol>
      <symbol name="trap" type="marker">
        <layer class="SimpleMarker" pass="4"><Option type="Map"><Option name="name" type="QString" value="triangle"/><Option name="size" type="QString" value="3.8"/><Option name="color" type="QString" value="230,140,0,255"/><Option name="outline_color" type="QString" value="255,255,255,255"/><Option name="outline_width" type="QString" value="0.2"/></Option></layer>
      </symbol>
      <symbol name="gap" type="marker">
        <layer class="SimpleMarker" pass="3"><Option type="Map"><Option name="name" type="QString" value="circle"/><Option name="size" type="QString" value="3"/><Option name="color" type="QString" value="0,114,178,255"/><Option name="outline_color" type="QString" value="255,255,255,255"/><Option name="outline_width" type="QString" value="0.2"/></Option></layer>
      </symbol>
      <symbol name="speed" type="marker">
        <layer class="SimpleMarker" pass="2"><Option type="Map"><Option name="name" type="QString" value="pentagon"/><Option name="size" type="QString" value="3.2"/><Option name="color" type="QString" value="0,140,105,255"/><Option name="outline_color" type="QString" value="255,255,255,255"/><Option name="outline_width" type="QString" value="0.2"/></Option></layer>
      </symbol>
      <symbol name="other" type="marker">
        <layer class="SimpleMarker" pass="1"><Option type="Map"><Option name="name" type="QString" value="hexagon"/><Option name="size" type="QString" value="3.2"/><Option name="color" type="QString" value="110,110,110,255"/><Option name="outline_color" type="QString" value="255,255,255,255"/><Option name="outline_width" type="QString" value="0.2"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
