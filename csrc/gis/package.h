/* What only a GeoPackage needs. */
#pragma once

#include "base/table.h"
#include "gis/session.h"

/* The table in which QGIS keeps styles. */
#define WD_STYLE_TABLE "layer_styles"

/* Makes the QML the layer's default style. Styles that the user saved under other names stay. */
wd_status wd_store_style(wd_session *session, GDALDatasetH dataset, OGRLayerH layer,
                         const char *qml);

/* SQLite lets a field of numbers hold any text, and one of integers hold fractions. OGR would read
 * "n/a" as 0 and 2.5 as 2, so this fails on the first such cell. The table is the layer as read.
 * O(cells). */
wd_status wd_check_numbers(wd_session *session, GDALDatasetH dataset, OGRLayerH layer,
                           const wd_table *table);
