#include "gis/shapes.h"

#include "base/faults.h"

int wd_iso_type(OGRwkbGeometryType type) {
    return (int)OGR_GT_Flatten(type) + (OGR_GT_HasZ(type) ? 1000 : 0) +
           (OGR_GT_HasM(type) ? 2000 : 0);
}

/* OGR takes ISO codes, but its own codes for the old types with Z are others. */
static OGRwkbGeometryType ogr_type(uint32_t code) {
    OGRwkbGeometryType type = (OGRwkbGeometryType)code;
    return OGR_GT_SetModifier(OGR_GT_Flatten(type), OGR_GT_HasZ(type), OGR_GT_HasM(type));
}

/* WKB starts with a byte that is 1 for little-endian, and four bytes of type. */
static OGRwkbGeometryType type_at(const wd_column *shapes, int row) {
    const unsigned char *wkb = (const unsigned char *)wd_entry(shapes, row);
    uint32_t code = 0;
    for (int byte = 1; wd_entry_size(shapes, row) > 4 && byte <= 4; byte++)
        code = code << 8 | wkb[wkb[0] ? 5 - byte : byte];
    return ogr_type(code);
}

/* Of flat types. */
static OGRwkbGeometryType wider_type(OGRwkbGeometryType one, OGRwkbGeometryType other) {
    if (one == other)
        return one;
    if (OGR_GT_IsNonLinear(one) || OGR_GT_IsNonLinear(other)) {
        one = one == wkbCircularString ? wkbCompoundCurve : OGR_GT_GetCurve(one);
        other = other == wkbCircularString ? wkbCompoundCurve : OGR_GT_GetCurve(other);
    }
    if (one == other || one == OGR_GT_GetCollection(other))
        return one;
    return other == OGR_GT_GetCollection(one) ? other : wkbUnknown;
}

OGRwkbGeometryType wd_common_type(const wd_table *table) {
    OGRwkbGeometryType flat = wkbNone;
    bool z = false, m = false;
    for (int row = 0; row < table->row_count; row++) {
        if (!table->geometry->filled[row])
            continue;
        OGRwkbGeometryType type = type_at(table->geometry, row);
        flat = flat == wkbNone ? OGR_GT_Flatten(type) : wider_type(flat, OGR_GT_Flatten(type));
        z |= OGR_GT_HasZ(type);
        m |= OGR_GT_HasM(type);
    }
    return flat == wkbNone ? ogr_type((uint32_t)table->geometry_type)
                           : OGR_GT_SetModifier(flat, z, m);
}

bool wd_set_shape(wd_table *table, int row, OGRGeometryH shape) {
    size_t size = (size_t)OGR_G_WkbSize(shape);
    unsigned char *wkb = wd_pool_resize(&table->pool, NULL, size, 1);
    if (!wkb)
        return false;
    OGR_G_ExportToIsoWkb(shape, wkbNDR, wkb);
    bool stored = wd_set_entry(table, table->geometry, row, wkb, size);
    wd_pool_release(&table->pool, wkb);
    return stored;
}

wd_status wd_get_shape(wd_job *job, const wd_table *table, int row, OGRGeometryH *shape) {
    *shape = NULL;
    int size = table->geometry ? (int)wd_entry_size(table->geometry, row) : 0;
    if (size == 0 ||
        OGR_G_CreateFromWkb(wd_entry(table->geometry, row), NULL, shape, size) == OGRERR_NONE)
        return WD_OK;
    wd_faults faults = {.table = table, .noun = "row"};
    wd_fault(&faults, NULL, row, "a damaged geometry", "Draw or import it again.");
    return wd_faults_fail(job, &faults);
}
