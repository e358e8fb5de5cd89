/* The flows of one origin, kept as a shortest-path tree and its chords: the used arcs that are not
 * in the tree. Flow on the tree follows from the trips and the chords, so a bush takes four bytes
 * a vertex. Near equilibrium there are few chords, and they are the only places where flow can
 * have an excess cost. */
#pragma once

#include "graph/shortest.h"
#include "road/network.h"

typedef struct {
    const wd_origin *origin;
    wd_tree tree;
    int chord_count;
    int *chords; /* [chord] arcs */
    /* [slot] the flow on each chord, and then on each tree arc that shares its head with a chord.
     * If none of these is negative, no flow is: any other arc is the only way into its head. */
    wd_units *slots;
    /* As of the last renewal. Both come from reduced costs, and so keep their digits when small. */
    double excess;      /* how much more the flows cost than shortest paths: units times minutes */
    double worst_chord; /* the most minutes that a chord adds to a route */
    wd_pool pool;
} wd_bush;

/* A bush spread out over its graph's vertices. One for each thread. */
typedef struct {
    const wd_network *network;
    const wd_graph *graph;
    wd_bush *bush;
    wd_paths paths;      /* pred is the bush's tree; label is only set by wd_bush_renew */
    wd_units *tree_flow; /* [vertex] on the tree's arc into it */
    int *first_chord;    /* [vertex] a chord into it, or -1 */
    int *tree_slot;      /* [vertex] the slot of the tree's arc into it, if it has a chord */
    int *next_chord;     /* [chord] another into the same head, or -1 */

    /* Scratch. A vertex is marked while its entry equals the latest stamp. */
    int64_t *mark, stamp;
    int *vertices, *cursor; /* [vertex] */
    int *arcs;              /* [arc] */
    wd_units *flows;        /* [arc] */
    char gap[64];           /* keeps two threads' copies off one cache line */
} wd_open_bush;

/* Sets pool->failed on failure. */
wd_open_bush wd_open_bush_new(wd_pool *pool, const wd_network *network);

/* Gives a zeroed bush these chords and this tree. False if memory ran out. */
bool wd_bush_plant(wd_bush *bush, const wd_origin *origin, const wd_tree *tree, int chord_count,
                   const int *chords, const wd_units *flows);

/* Spreads the bush out. O(vertices). */
void wd_bush_open(wd_open_bush *open, wd_bush *bush);

/* Spreads the bush out with the shortest-path tree at cost[arc], and the same flows. False if
 * memory ran out, which leaves the bush unusable. O(arcs) near equilibrium. */
bool wd_bush_renew(wd_open_bush *open, wd_bush *bush, const double *cost);

/* Removes all flow that runs in circles, and adds it to removed[link] atomically. Returns whether
 * there was any. It is quicker if the bush was just renewed. */
bool wd_bush_cut_cycles(wd_open_bush *open, bool just_renewed, wd_units *removed);

/* Adds the open bush's flows to total[arc] atomically. O(vertices). */
void wd_bush_add_flows(const wd_open_bush *open, wd_units *total);

/* The used arcs of one origin. Those into a vertex stand together, before those out of it. */
typedef struct {
    int count;
    const int *arcs;
    const wd_units *flows;
} wd_used_arcs;

/* Lists an open bush without cycles. Valid until the next call with it. O(vertices). */
wd_used_arcs wd_bush_list(wd_open_bush *open);

/* Minutes by which a route through the arc exceeds the least cost of its head. */
static inline double wd_reduced_cost(const wd_open_bush *open, const double *cost, int arc) {
    const double *label = open->paths.label;
    return label[open->graph->tail[arc]] + cost[arc] - label[open->graph->head[arc]];
}

/* The open bush's flow on any arc whose head it reaches. */
wd_units wd_bush_flow(const wd_open_bush *open, int arc);

/* Sets it, for an arc that is a chord or in the tree. The caller sees to conservation. */
void wd_bush_set_flow(wd_open_bush *open, int arc, wd_units flow);

/* A way into a vertex is a chord, or WD_BY_TREE. */
enum {
    WD_NO_WAY = -1,
    WD_BY_TREE = -2
};

static inline int wd_way_arc(const wd_open_bush *open, int vertex, int way) {
    return way == WD_BY_TREE ? open->paths.pred[vertex] : open->bush->chords[way];
}

static inline wd_units wd_way_flow(const wd_open_bush *open, int vertex, int way) {
    return way == WD_BY_TREE ? open->tree_flow[vertex] : open->bush->slots[way];
}

/* Starting from WD_BY_TREE, this runs through all of them and ends with WD_NO_WAY. */
static inline int wd_next_way(const wd_open_bush *open, int vertex, int way) {
    return way == WD_BY_TREE ? open->first_chord[vertex] : open->next_chord[way];
}
