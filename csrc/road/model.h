/* A road model as plain arrays: all that an assignment needs to know.
 *
 * Nodes, links, zones, classes and turns are sorted by their ids and values, never by their rows,
 * so that the order of the input rows cannot reach the results. */
#pragma once

#include <stdbool.h>

#include "base/memory.h"
#include "road/delay.h"

/* One direction of a feature in the links table. */
typedef struct {
    int tail, head;  /* nodes; equal on a loop */
    int row;         /* in the links table */
    bool backward;   /* runs from to_node to from_node */
    double length;   /* the user's unit; NaN on every link if lengths are unknown */
    double toll;     /* money; may be negative, as long as no class's cost is */
    double max_flow; /* car equivalents per period on top of the preload; 0 for no limit */
    wd_delay delay;
} wd_link;

typedef struct {
    double value_of_time; /* money per hour, above 0 */
    double distance_cost; /* money per length unit; 0 if lengths are unknown */
    double toll_factor;
    double pce;         /* car equivalents per vehicle, above 0 */
    double occupancy;   /* persons per vehicle */
    const bool *barred; /* [link], or NULL if the class may use every link */
} wd_road_class;

/* From one link into another that starts where it ends. A turn that is not listed is free. */
typedef struct {
    int from_link, to_link;
    double penalty; /* minutes; INFINITY bans the turn */
} wd_turn;

typedef struct {
    int node_count;
    bool *closed; /* [node] routes may start and end here, but not pass through */

    int link_count;
    wd_link *links;

    int turn_count;
    wd_turn *turns; /* by from_link, then to_link; no pair twice */

    int zone_count;
    int *zone_node; /* [zone] zones may share a node, and a node may have no link */

    int class_count; /* at least 1 */
    wd_road_class *classes;

    /* The pairs with trips, by class, origin and destination; each once. Those of one class and
     * origin start at first_pair[class * zone_count + origin], and end where the next start. */
    int pair_count;
    int *first_pair;
    int *destination; /* [pair] a zone; may be the origin */
    double *trips; /* [pair] vehicles per period, above 0; elastic demand changes them, even to 0 */
    double most_growth; /* of a pair's trips under elastic demand, or 0 */

    wd_pool pool;
} wd_road_model;

/* What one vehicle of the class pays on the link: toll and distance cost. */
static inline double wd_link_money(const wd_link *link, const wd_road_class *class) {
    double toll = link->toll * class->toll_factor;
    return class->distance_cost == 0 ? toll : toll + class->distance_cost * link->length;
}

/* The same in minutes: the part of the generalised cost that does not depend on flow. */
static inline double wd_link_fixed_cost(const wd_link *link, const wd_road_class *class) {
    return wd_link_money(link, class) * 60 / class->value_of_time;
}
