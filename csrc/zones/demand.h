/* From a user's demand table, long or square, to trips between zones. Needs no network.
 *
 * A model reads the table, matches its zones (and classes) to its own, and has the pairs added up
 * in its own numbering. */
#pragma once

#include "base/fields.h"
#include "base/ids.h"

/* A zeroed demand is empty. It refers to its table, which must outlive it. */
typedef struct {
    const wd_table *table;
    /* NULL for trips. Set it before reading to get the values of another field, such as a skim's
     * costs: the cells are then those that are not empty, with any sign, and no pair may repeat. */
    const wd_role *value_role;
    bool by_row;    /* set before reading to have `row` filled; no rows are then said to be mixed */
    wd_ids zones;   /* all that the table names, with or without trips */
    wd_ids classes; /* empty unless read by class */
    bool *is_total; /* [id in zones] only the label of a total; it has no trips, and matches nothing
                     */

    /* The cells with trips, as they come: a pair may repeat. */
    int count;
    int *origin, *destination; /* [cell] in zones */
    int *class;                /* [cell] in classes; NULL if there are none */
    double *trips;             /* [cell] above 0 */
    int *row;                  /* [cell] of a long table that was read by row; else NULL */

    wd_table *headings; /* the column names of a square table, which zones refers to */
    wd_pool pool;
} wd_demand;

/* Fails with the bad rows listed. Warns when classes (unless read by class), modes or periods are
 * mixed. The demand must be freed whatever the outcome. O(cells). */
wd_status wd_demand_read(wd_job *job, const wd_table *table, bool by_class, wd_demand *demand);

void wd_demand_free(wd_demand *demand);

/* The fields of a long table that serve as origin, destination, trips and class; NULL for none. */
void wd_name_pair_fields(const wd_table *table, const char *names[4]);

/* Sets (*found)[id] for the ids of demand->zones or demand->classes to those in known, or to -1.
 * An unknown id is an error if it has trips, and a warning if not; the message says that it is
 * "not <known_as> layer <known_table>", such as "a zone of". The demand owns the array. */
wd_status wd_demand_match(wd_job *job, wd_demand *demand, wd_ids *ids, const wd_ids *known,
                          const char *known_as, const wd_table *known_table, int **found);

/* The pairs with trips, by class, origin and destination; each once. */
typedef struct {
    int zone_count, class_count; /* set by the caller; at least one class */
    int count;
    int *first;       /* [class * zone_count + origin], and one past the last */
    int *destination; /* [pair] */
    double *trips;    /* [pair] */
} wd_pairs;

/* Renumbers by zone_of and class_of (NULL keeps the numbers), and adds up repeated pairs from the
 * smallest up, so that row order cannot change a sum. The arrays go in the pool. O(cells log
 * zones). */
wd_status wd_demand_pairs(wd_job *job, const wd_demand *demand, const int *zone_of,
                          const int *class_of, wd_pool *pool, wd_pairs *pairs);

/* A table's pairs in its own numbering. The caller frees the three tables, whatever the outcome. */
typedef struct {
    wd_table *zones, *classes; /* the field "id", in the order of the ids */
    wd_table *pairs;           /* origin, destination and class as rows of those, and value */
} wd_matrix;

/* All the steps at once. Without a class field, all pairs have class 0 and there are no classes.
 * By row, the pairs of a long table are not added up, and have the further field "row". */
wd_status wd_matrix_read(wd_job *job, const wd_table *table, const wd_role *value_role, bool by_row,
                         wd_matrix *matrix);
