<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- A difference map, with a band for ab to the right of the line and one for ba to its left.
     A millimetre of width is a change of 500; plugin/styling.py fits that number to the data.
     The red is dark and the green is light and bluish, so they differ without colour vision. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer" enableorderby="1">
    <rules key="root">
      <rule key="same" symbol="same" label="Little or no change" filter="max(abs(diff_ab), abs(diff_ba)) / 500.0 &lt;= 0.03"/>
      <rule key="less" symbol="less" label="Less traffic" filter="diff_ab / 500.0 &lt; -0.03 OR diff_ba / 500.0 &lt; -0.03"/>
      <rule key="more" symbol="more" label="More traffic" filter="diff_ab / 500.0 > 0.03 OR diff_ba / 500.0 > 0.03"/>
      <rule key="added" symbol="added" label="New or changed link" filter="change IN ('added', 'changed')"/>
      <rule key="removed" symbol="removed" label="Removed link" filter="change = 'removed'"/>
      <rule key="width" label="Change in flow" filter="FALSE">
        <rule key="width_250" symbol="width_250" label="250 one way" filter="FALSE"/>
        <rule key="width_500" symbol="width_500" label="500 one way" filter="FALSE"/>
        <rule key="width_1500" symbol="width_1500" label="1,500 one way" filter="FALSE"/>
      </rule>
    </rules>
    <orderby><orderByClause asc="1" nullsFirst="1">max(abs(diff_ab), abs(diff_ba))</orderByClause></orderby>
    <symbols>
      <symbol name="same" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="205,205,205,255"/><Option name="line_width" type="QString" value="0.15"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="less" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="64,196,160,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(diff_ab / 500.0 &lt; -0.03, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.15, abs(diff_ab) / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.5 * (0.1 + max(0.15, abs(diff_ab) / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="64,196,160,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(diff_ba / 500.0 &lt; -0.03, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.15, abs(diff_ba) / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="-0.5 * (0.1 + max(0.15, abs(diff_ba) / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="more" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="165,15,38,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(diff_ab / 500.0 > 0.03, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.15, abs(diff_ab) / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.5 * (0.1 + max(0.15, abs(diff_ab) / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="165,15,38,255"/><Option name="line_width" type="QString" value="1.5"/><Option name="capstyle" type="QString" value="round"/><Option name="joinstyle" type="QString" value="round"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(diff_ba / 500.0 > 0.03, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.15, abs(diff_ba) / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="-0.5 * (0.1 + max(0.15, abs(diff_ba) / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="added" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="0,0,0,255"/><Option name="line_width" type="QString" value="0.5"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="removed" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="0,0,0,255"/><Option name="line_width" type="QString" value="0.5"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/><Option name="line_style" type="QString" value="dot"/></Option></layer>
      </symbol>
      <symbol name="width_250" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="90,90,90,255"/><Option name="line_width" type="QString" value="0.5"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="width_500" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="90,90,90,255"/><Option name="line_width" type="QString" value="1.0"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
      <symbol name="width_1500" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="90,90,90,255"/><Option name="line_width" type="QString" value="3.0"/><Option name="capstyle" type="QString" value="flat"/><Option name="joinstyle" type="QString" value="round"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
