/* Seeded random road models, and a check of an assignment that shares no code with the solver. */
#pragma once

#include "road/assign.h"

typedef struct {
    int seed;
    int side;    /* of the grid of nodes */
    int classes; /* at least 1 */
    bool turns;
} road_case;

/* A grid with missing, parallel, free and looping links, every delay form, closed zones, and more
 * trips than it has room for. Free model.pool. */
wd_road_model random_road_model(road_case which);

/* The relative gap of the assignment's flows, by Bellman and Ford's search over the links. */
double recomputed_gap(const wd_assignment *result);

/* The most by which a class's vehicles into a node, and its trips, fail to balance. */
double worst_imbalance(const wd_assignment *result);
