<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- A flow map. Each colour's symbol has a band for ab, to the right of the line, and one for ba.
     A millimetre of width is a flow of 500; plugin/styling.py fits that number to the data.
     The colours darken from yellow on, so they keep their order without colour vision. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer" enableorderby="1">
    <rules key="root">
      <rule key="load" label="Volume / capacity">
        <rule key="under_60" symbol="under_60" label="Under 0.6" filter="(flow_ab > 0 AND voc_ab &lt; 0.6) OR (flow_ba > 0 AND voc_ba &lt; 0.6)"/>
        <rule key="under_80" symbol="under_80" label="0.6 to 0.8" filter="(voc_ab >= 0.6 AND voc_ab &lt; 0.8) OR (voc_ba >= 0.6 AND voc_ba &lt; 0.8)"/>
        <rule key="under_100" symbol="under_100" label="0.8 to 1.0" filter="(voc_ab >= 0.8 AND voc_ab &lt; 1) OR (voc_ba >= 0.8 AND voc_ba &lt; 1)"/>
        <rule key="under_120" symbol="under_120" label="1.0 to 1.2" filter="(voc_ab >= 1 AND voc_ab &lt; 1.2) OR (voc_ba >= 1 AND voc_ba &lt; 1.2)"/>
        <rule key="over_120" symbol="over_120" label="1.2 and over" filter="(voc_ab >= 1.2) OR (voc_ba >= 1.2)"/>
        <rule key="no_capacity" symbol="no_capacity" label="No capacity" filter="(flow_ab > 0 AND voc_ab IS NULL) OR (flow_ba > 0 AND voc_ba IS NULL)"/>
        <rule key="no_flow" symbol="no_flow" label="No flow" filter="coalesce(flow, 0) &lt;= 0"/>
      </rule>
      <rule key="width" label="Flow" filter="FALSE">
        <rule key="width_250" symbol="width_250" label="250 one way" filter="FALSE"/>
        <rule key="width_500" symbol="width_500" label="500 one way" filter="FALSE"/>
        <rule key="width_1500" symbol="width_1500" label="1,500 one way" filter="FALSE"/>
      </rule>
    </rules>
    <orderby><orderByClause asc="1" nullsFirst="1">flow</orderByClause></orderby>
    <symbols>
      <symbol name="under_60" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="106,174,214,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(flow_ab > 0 AND voc_ab &lt; 0.6, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ab / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.5 * (0.1 + max(0.2, flow_ab / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="106,174,214,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(flow_ba > 0 AND voc_ba &lt; 0.6, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ba / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="-0.5 * (0.1 + max(0.2, flow_ba / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="under_80" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="244,200,66,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(voc_ab >= 0.6 AND voc_ab &lt; 0.8, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ab / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.5 * (0.1 + max(0.2, flow_ab / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="244,200,66,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(voc_ba >= 0.6 AND voc_ba &lt; 0.8, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ba / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="-0.5 * (0.1 + max(0.2, flow_ba / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="under_100" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="240,134,43,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(voc_ab >= 0.8 AND voc_ab &lt; 1, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ab / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.5 * (0.1 + max(0.2, flow_ab / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="240,134,43,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(voc_ba >= 0.8 AND voc_ba &lt; 1, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ba / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="-0.5 * (0.1 + max(0.2, flow_ba / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="under_120" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="203,36,49,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(voc_ab >= 1 AND voc_ab &lt; 1.2, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ab / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.5 * (0.1 + max(0.2, flow_ab / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="203,36,49,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(voc_ba >= 1 AND voc_ba &lt; 1.2, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ba / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="-0.5 * (0.1 + max(0.2, flow_ba / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="over_120" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="84,13,80,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(voc_ab >= 1.2, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ab / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.5 * (0.1 + max(0.2, flow_ab / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="84,13,80,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(voc_ba >= 1.2, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ba / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="-0.5 * (0.1 + max(0.2, flow_ba / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="no_capacity" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="125,135,150,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(flow_ab > 0 AND voc_ab IS NULL, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ab / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.5 * (0.1 + max(0.2, flow_ab / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="125,135,150,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(flow_ba > 0 AND voc_ba IS NULL, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.2, flow_ba / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="-0.5 * (0.1 + max(0.2, flow_ba / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="no_flow" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="185,185,185,255"/><Option name="line_width" type="QString" value="0.15"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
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
