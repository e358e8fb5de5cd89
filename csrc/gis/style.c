#include "gis/style.h"

#include <cpl_string.h>

#include "gis/field_types.h"

#define STYLE_NAME "Wardrop"

static OGRLayerH create_style_table(GDALDatasetH dataset) {
    static const struct {
        const char *name;
        OGRFieldType type;
    } fields[] = {{"f_table_catalog", OFTString},
                  {"f_table_schema", OFTString},
                  {"f_table_name", OFTString},
                  {"f_geometry_column", OFTString},
                  {"styleName", OFTString},
                  {"styleQML", OFTString},
                  {"styleSLD", OFTString},
                  {"useAsDefault", OFTInteger},
                  {"description", OFTString},
                  {"owner", OFTString},
                  {"ui", OFTString},
                  {"update_time", OFTDateTime}};
    OGRLayerH styles =
        GDALDatasetCreateLayer(dataset, WD_STYLE_TABLE, NULL, wkbNone, (char *[]){"FID=id", NULL});
    for (size_t index = 0; styles && index < sizeof fields / sizeof *fields; index++) {
        OGRFieldDefnH field = OGR_Fld_Create(fields[index].name, fields[index].type);
        if (fields[index].type == OFTInteger)
            OGR_Fld_SetSubType(field, OFSTBoolean);
        OGR_L_CreateField(styles, field, FALSE);
        OGR_Fld_Destroy(field);
    }
    return styles;
}

/* Runs a statement whose WHERE clause ends in a comparison with the layer's name. */
static void run_for_layer(GDALDatasetH dataset, const char *statement, OGRLayerH layer) {
    char *name = CPLEscapeString(OGR_L_GetName(layer), -1, CPLES_SQL);
    GDALDatasetExecuteSQL(dataset, CPLSPrintf("%s '%s'", statement, name), NULL, NULL);
    CPLFree(name);
}

wd_status wd_store_style(wd_session *session, GDALDatasetH dataset, OGRLayerH layer,
                         const char *qml) {
    OGRLayerH styles = GDALDatasetGetLayerByName(dataset, WD_STYLE_TABLE);
    if (styles) {
        run_for_layer(dataset,
                      "DELETE FROM " WD_STYLE_TABLE " WHERE styleName = '" STYLE_NAME
                      "' AND f_table_name =",
                      layer);
        run_for_layer(dataset,
                      "UPDATE " WD_STYLE_TABLE " SET useAsDefault = 0 WHERE f_table_name =", layer);
    } else {
        styles = create_style_table(dataset);
    }
    WD_TRY(wd_session_check(session, styles));
    const char *const cells[][2] = {{"f_table_catalog", ""},
                                    {"f_table_schema", ""},
                                    {"f_table_name", OGR_L_GetName(layer)},
                                    {"f_geometry_column", OGR_L_GetGeometryColumn(layer)},
                                    {"styleName", STYLE_NAME},
                                    {"styleQML", qml},
                                    {"useAsDefault", "1"}};
    OGRFeatureH style = OGR_F_Create(OGR_L_GetLayerDefn(styles));
    for (size_t index = 0; index < sizeof cells / sizeof *cells; index++)
        OGR_F_SetFieldString(style, OGR_F_GetFieldIndex(style, cells[index][0]), cells[index][1]);
    bool stored = OGR_L_CreateFeature(styles, style) == OGRERR_NONE;
    OGR_F_Destroy(style);
    return wd_session_check(session, stored);
}
