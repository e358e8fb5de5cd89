/* Lines that run at a headway, and the walks to, from and between their stops. */
#pragma once

#include <stdbool.h>

typedef struct {
    double headway;         /* minutes, above 0 */
    double fare;            /* money per boarding */
    double seats, capacity; /* per period; above 0 where the crowding model uses them */
    double full_load;       /* riders per seat in a full vehicle */
    int first, end;         /* its segments, in their order */
} wd_line;

typedef struct {
    double time, fare, length;
    int line, from_stop, to_stop;
    bool board;  /* at from_stop */
    bool alight; /* at to_stop */
} wd_segment;

/* Between places: a stop's number, or a zone's plus stop_count. A rider takes one walk before,
 * between and after the rides, so a transfer within a stop needs a walk from it to itself. */
typedef struct {
    int start, end;
    double time;
} wd_walk;

typedef struct {
    double wait_factor; /* the wait as a share of the headway */
    double wait, walk;  /* minutes of cost per minute */
    double transfer;    /* minutes */
    double money;       /* minutes per unit */
} wd_transit_weights;

/* Loads are in riders per seat. docs/transit.md gives the formulas. */
typedef struct {
    double seated_threshold, seated_ramp, seated_base, seated_full;
    double standing_base, standing_full;
    double crowded_wait, crowded_power;
} wd_comfort;

typedef enum {
    WD_NO_CROWDING,
    WD_SEATS_AND_STANDING,
    WD_CROWDED_WAITING,
} wd_crowding;

typedef struct {
    double scale;  /* per minute of cost, above 0 */
    double cutoff; /* the least share of a route */
    int max_routes;
} wd_spread_rule;

/* No time, fare or weight is negative. */
typedef struct {
    int stop_count, zone_count, line_count, segment_count, walk_count, pair_count;
    const wd_line *lines;
    const wd_segment *segments;
    const wd_walk *walks;            /* sorted by end */
    const int *origin, *destination; /* [pair] zones */

    wd_transit_weights weights;
    wd_crowding crowding;
    wd_comfort comfort;
    bool by_logit; /* or else by optimal strategies */
    wd_spread_rule spread;
} wd_transit_model;
