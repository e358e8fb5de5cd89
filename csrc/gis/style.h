/* Styles in a GeoPackage, kept where QGIS looks for them. */
#pragma once

#include "gis/session.h"

/* Makes the QML the layer's default style. Styles that the user saved under other names stay. */
wd_status wd_store_style(wd_session *session, GDALDatasetH dataset, OGRLayerH layer,
                         const char *qml);
