<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<!-- Station catchments, shaded by people per square kilometre and labelled with their people. -->
<qgis version="3.22.0" styleCategories="Symbology|Labeling" labelsEnabled="1">
  <renderer-v2 type="graduatedSymbol" attr="population / area_km2" graduatedMethod="GraduatedColor">
    <ranges>
      <range symbol="0" lower="0" upper="500" label="Under 500 per km²" render="true"/>
      <range symbol="1" lower="500" upper="2000" label="500 to 2,000 per km²" render="true"/>
      <range symbol="2" lower="2000" upper="5000" label="2,000 to 5,000 per km²" render="true"/>
      <range symbol="3" lower="5000" upper="10000" label="5,000 to 10,000 per km²" render="true"/>
      <range symbol="4" lower="10000" upper="1e+15" label="10,000 and over per km²" render="true"/>
    </ranges>
    <symbols>
      <symbol name="0" type="fill">
        <layer class="SimpleFill"><Option type="Map"><Option name="color" type="QString" value="237,244,250,170"/><Option name="outline_color" type="QString" value="31,95,139,255"/><Option name="outline_width" type="QString" value="0.3"/></Option></layer>
      </symbol>
      <symbol name="1" type="fill">
        <layer class="SimpleFill"><Option type="Map"><Option name="color" type="QString" value="198,219,239,170"/><Option name="outline_color" type="QString" value="31,95,139,255"/><Option name="outline_width" type="QString" value="0.3"/></Option></layer>
      </symbol>
      <symbol name="2" type="fill">
        <layer class="SimpleFill"><Option type="Map"><Option name="color" type="QString" value="140,188,222,170"/><Option name="outline_color" type="QString" value="31,95,139,255"/><Option name="outline_width" type="QString" value="0.3"/></Option></layer>
      </symbol>
      <symbol name="3" type="fill">
        <layer class="SimpleFill"><Option type="Map"><Option name="color" type="QString" value="82,151,202,170"/><Option name="outline_color" type="QString" value="31,95,139,255"/><Option name="outline_width" type="QString" value="0.3"/></Option></layer>
      </symbol>
      <symbol name="4" type="fill">
        <layer class="SimpleFill"><Option type="Map"><Option name="color" type="QString" value="33,105,171,170"/><Option name="outline_color" type="QString" value="31,95,139,255"/><Option name="outline_width" type="QString" value="0.3"/></Option></layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style isExpression="1" fieldName="concat(attributes()['name'] || '\n', format_number(population, 0), ' people', '\n× ' || format_number(attributes()['growth'], 2))" fontSize="8" fontSizeUnit="Point" fontWeight="75" textColor="20,55,85,255" textOpacity="1">
        <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.85"/>
      </text-style>
      <text-format multilineAlign="1"/>
      <placement placement="1" centroidInside="1" quadOffset="1" yOffset="-2" offsetUnits="MM"/>
      <rendering drawLabels="1"/>
    </settings>
  </labeling>
</qgis>
