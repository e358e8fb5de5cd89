<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Desire lines: a band for each direction, to its right. A millimetre of width is 500 trips;
     plugin/styling.py fits that number to the data. Thin bands are pale, so that they recede. -->
<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="RuleRenderer" enableorderby="1">
    <rules key="root">
      <rule key="trips" symbol="trips" label="Trips"/>
      <rule key="width_250" symbol="width_250" label="250 one way" filter="FALSE"/>
      <rule key="width_500" symbol="width_500" label="500 one way" filter="FALSE"/>
      <rule key="width_1500" symbol="width_1500" label="1,500 one way" filter="FALSE"/>
    </rules>
    <orderby><orderByClause asc="1" nullsFirst="1">trips</orderByClause></orderby>
    <symbols>
      <symbol name="trips" type="line">
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="33,90,150,255"/><Option name="line_width" type="QString" value="0.5"/><Option name="capstyle" type="QString" value="flat"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(trips_ab > 0, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.08, trips_ab / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="0.5 * (0.1 + max(0.08, trips_ab / 500.0))"/></Option>
            <Option name="outlineColor" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="color_rgba(33, 90, 150, min(215, 25 + 170 * trips_ab / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
        <layer class="SimpleLine">
          <Option type="Map"><Option name="line_color" type="QString" value="33,90,150,255"/><Option name="line_width" type="QString" value="0.5"/><Option name="capstyle" type="QString" value="flat"/></Option>
          <data_defined_properties><Option type="Map"><Option name="properties" type="Map">
            <Option name="enabled" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="if(trips_ba > 0, 1, 0)"/></Option>
            <Option name="outlineWidth" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="max(0.08, trips_ba / 500.0)"/></Option>
            <Option name="offset" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="-0.5 * (0.1 + max(0.08, trips_ba / 500.0))"/></Option>
            <Option name="outlineColor" type="Map"><Option name="active" type="bool" value="true"/><Option name="type" type="int" value="3"/><Option name="expression" type="QString" value="color_rgba(33, 90, 150, min(215, 25 + 170 * trips_ba / 500.0))"/></Option>
          </Option></Option></data_defined_properties>
        </layer>
      </symbol>
      <symbol name="width_250" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="33,90,150,110"/><Option name="line_width" type="QString" value="0.5"/><Option name="capstyle" type="QString" value="flat"/></Option></layer>
      </symbol>
      <symbol name="width_500" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="33,90,150,195"/><Option name="line_width" type="QString" value="1.0"/><Option name="capstyle" type="QString" value="flat"/></Option></layer>
      </symbol>
      <symbol name="width_1500" type="line">
        <layer class="SimpleLine"><Option type="Map"><Option name="line_color" type="QString" value="33,90,150,215"/><Option name="line_width" type="QString" value="3.0"/><Option name="capstyle" type="QString" value="flat"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
