/* What GDAL's OSM driver does not tell of a PBF file: the ids of a road's nodes, and the members of
 * a turn restriction with their roles. */
#pragma once

#include "base/table.h"

/* From one unpacked PrimitiveBlock. nodes has way and node: a row for each node of each way with a
 * highway tag. relations has relation, part ("node", "way", "relation" or "tag"), ref, key (or
 * role) and value: a row for each tag and member of each relation with a key that starts with
 * "restriction". The name serves messages. O(size). */
wd_status wd_read_osm_block(wd_job *job, const char *name, const void *block, size_t size,
                            wd_table **nodes, wd_table **relations);
