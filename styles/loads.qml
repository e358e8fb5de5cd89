<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Transit loads. Each line has a band to the right of its way, outside those of the lines that
     "stacked" counts. A millimetre is 500 riders; plugin/styling.py fits that number to the data. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer" enableorderby="1">
    <rules key="root">
      <rule key="crowding" label="Crowding">
        <rule key="roomy" symbol="roomy" label="Under 0.7 riders a seat" filter="load > 0 AND load_ratio &lt; 0.7 AND coalesce(cap_ratio, 0) &lt;= 1"/>
        <rule key="busy" symbol="busy" label="0.7 to 1 rider a seat" filter="load_ratio >= 0.7 AND load_ratio &lt;= 1 AND coalesce(cap_ratio, 0) &lt;= 1"/>
        <rule key="standing" symbol="standing" label="Some stand" filter="load_ratio > 1 AND coalesce(cap_ratio, 0) &lt;= 0.8"/>
        <rule key="packed" symbol="packed" label="Over 80% of capacity" filter="load_ratio > 1 AND cap_ratio > 0.8 AND cap_ratio &lt;= 1"/>
        <rule key="over" symbol="over" label="Over capacity" filter="cap_ratio > 1"/>
        <rule key="unsized" symbol="unsized" label="No vehicle size" filter="load > 0 AND load_ratio IS NULL"/>
        <rule key="empty" symbol="empty" label="No riders" filter="coalesce(load, 0) &lt;= 0"/>
      </rule>
      <rule key="width" label="Riders" filter="FALSE">
        <rule key="width_250" symbol="width_250" label="250 one way" filter="FALSE"/>
        <rule key="width_500" symbol="width_500" label="500 one way" filter="FALSE"/>
        <rule key="width_1500" symbol="width_1500" label="1,500 one way" filter="FALSE"/>
      </rule>
    </rules>
    <orderby><orderByClause asc="0" nullsFirst="0">stacked + load</orderByClause></orderby>
    <symbols>
      <symbol name="roomy" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="106,174,214,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.15, load / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.1 + stacked / 500.0 + 0.5 * max(0.15, load / 500.0)"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="busy" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="244,200,66,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.15, load / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.1 + stacked / 500.0 + 0.5 * max(0.15, load / 500.0)"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="standing" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="240,134,43,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.15, load / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.1 + stacked / 500.0 + 0.5 * max(0.15, load / 500.0)"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="packed" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="203,36,49,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.15, load / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.1 + stacked / 500.0 + 0.5 * max(0.15, load / 500.0)"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="over" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="84,13,80,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.15, load / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.1 + stacked / 500.0 + 0.5 * max(0.15, load / 500.0)"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="unsized" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="125,135,150,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.15, load / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.1 + stacked / 500.0 + 0.5 * max(0.15, load / 500.0)"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="empty" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="185,185,185,255"/><Option name="line_width" type="QString" value="0.15"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="width_250" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="90,90,90,255"/><Option name="line_width" type="QString" value="0.5"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="width_500" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="90,90,90,255"/><Option name="line_width" type="QString" value="1"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="width_1500" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="90,90,90,255"/><Option name="line_width" type="QString" value="3"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
