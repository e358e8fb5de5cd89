<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Boardings at stops, and among them the transfers. Area goes with riders: a circle of one
     millimetre is 500; plugin/styling.py fits that number to the data. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer" enableorderby="1">
    <rules key="root">
      <rule key="kind" label="Boardings">
        <rule key="all" symbol="all" label="First boardings" filter="boardings > 0"/>
        <rule key="transfers" symbol="transfers" label="Transfers" filter="transfers > 0"/>
        <rule key="none" symbol="none" label="None" filter="coalesce(boardings, 0) &lt;= 0"/>
      </rule>
      <rule key="size" label="Size" filter="FALSE">
        <rule key="size_500" symbol="size_500" label="500 boardings" filter="FALSE"/>
        <rule key="size_8000" symbol="size_8000" label="8,000 boardings" filter="FALSE"/>
        <rule key="size_32000" symbol="size_32000" label="32,000 boardings" filter="FALSE"/>
      </rule>
    </rules>
    <orderby><orderByClause asc="0" nullsFirst="0">boardings</orderByClause></orderby>
    <symbols>
      <symbol name="all" type="marker">
        <layer class="SimpleMarker">
          <Option type="Map"><Option name="name" type="QString" value="circle"/><Option name="size" type="QString" value="3"/><Option name="color" type="QString" value="31,95,139,215"/><Option name="outline_color" type="QString" value="255,255,255,255"/><Option name="outline_width" type="QString" value="0.15"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="size" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.7, sqrt(boardings / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="transfers" type="marker">
        <layer class="SimpleMarker">
          <Option type="Map"><Option name="name" type="QString" value="circle"/><Option name="size" type="QString" value="3"/><Option name="color" type="QString" value="150,222,205,255"/><Option name="outline_color" type="QString" value="0,0,0,0"/><Option name="outline_width" type="QString" value="0.15"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="size" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="sqrt(transfers / 500.0)"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="none" type="marker">
        <layer class="SimpleMarker"><Option type="Map"><Option name="name" type="QString" value="circle"/><Option name="size" type="QString" value="0.7"/><Option name="color" type="QString" value="170,170,170,255"/><Option name="outline_color" type="QString" value="255,255,255,255"/><Option name="outline_width" type="QString" value="0.15"/></Option></layer>
      </symbol>
      <symbol name="size_500" type="marker">
        <layer class="SimpleMarker"><Option type="Map"><Option name="name" type="QString" value="circle"/><Option name="size" type="QString" value="1"/><Option name="color" type="QString" value="255,255,255,0"/><Option name="outline_color" type="QString" value="90,90,90,255"/><Option name="outline_width" type="QString" value="0.15"/></Option></layer>
      </symbol>
      <symbol name="size_8000" type="marker">
        <layer class="SimpleMarker"><Option type="Map"><Option name="name" type="QString" value="circle"/><Option name="size" type="QString" value="4"/><Option name="color" type="QString" value="255,255,255,0"/><Option name="outline_color" type="QString" value="90,90,90,255"/><Option name="outline_width" type="QString" value="0.15"/></Option></layer>
      </symbol>
      <symbol name="size_32000" type="marker">
        <layer class="SimpleMarker"><Option type="Map"><Option name="name" type="QString" value="circle"/><Option name="size" type="QString" value="8"/><Option name="color" type="QString" value="255,255,255,0"/><Option name="outline_color" type="QString" value="90,90,90,255"/><Option name="outline_width" type="QString" value="0.15"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
