<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Counted links by how well the model meets the count. Misses are drawn on top. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer" symbollevels="1">
    <rules key="root">
      <rule key="good" symbol="good" filter="&quot;geh&quot; &lt; 5" label="GEH under 5"/>
      <rule key="high" symbol="high" filter="&quot;geh&quot; >= 5 AND &quot;after&quot; > &quot;count&quot;" label="GEH 5 or more, model too high"/>
      <rule key="low" symbol="low" filter="&quot;geh&quot; >= 5 AND &quot;after&quot; &lt; &quot;count&quot;" label="GEH 5 or more, model too low"/>
    </rules>
    <symbols>
      <symbol name="good" type="line">
        <layer class="SimpleLine" pass="0"><Option type="Map"><Option name="line_color" type="QString" value="31,122,160,255"/><Option name="line_width" type="QString" value="0.8"/><Option name="capstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="high" type="line">
        <layer class="SimpleLine" pass="1"><Option type="Map"><Option name="line_color" type="QString" value="203,36,49,255"/><Option name="line_width" type="QString" value="1.4"/><Option name="capstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="low" type="line">
        <layer class="SimpleLine" pass="1"><Option type="Map"><Option name="line_color" type="QString" value="230,159,0,255"/><Option name="line_width" type="QString" value="1.4"/><Option name="capstyle" type="QString" value="round"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
