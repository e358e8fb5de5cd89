/* Finds the choices in a bush. A choice is a pair of alternative segments (Bar-Gera, "Traffic
 * assignment by paired alternative segments", 2010): two ways between the same two vertices. Each
 * chord gives one, between the tree's way to its head and the way with most flow through the chord
 * (Xie and Xie, "New insights and improvements of using paired alternative segments for traffic
 * assignment", 2016). */
#pragma once

#include "road/bush.h"

/* In a list of ints, a record is this header, the links of each side, and the slots of each side.
 * All from class to the last link is the same for every origin that has this choice. */
typedef struct {
    int slot_count[2];
    int class;            /* whose times it is weighed by; 0 where all classes have the same */
    int link_count[2];    /* only links whose time varies, and that are on one side only */
    int fixed_surplus[2]; /* the bytes of a double: the other costs of side 0 less those of side 1
                           */
} wd_choice_header;

enum {
    WD_HEADER_INTS = sizeof(wd_choice_header) / sizeof(int)
};

/* A zeroed list is empty. */
typedef struct {
    size_t size;
    int *ints;
    wd_pool pool;
} wd_choice_list;

/* One for each thread. */
typedef struct {
    const double *constant_time; /* [link] NaN if its time varies */
    struct wd_side {
        int link_count, slot_count;
        int *links, *slots;
        double fixed_cost;
    } sides[2];
    int64_t *link_mark; /* [link] */
    char gap[64];       /* keeps two threads' copies off one cache line */
} wd_choice_finder;

/* Sets pool->failed on failure. */
wd_choice_finder wd_choice_finder_new(wd_pool *pool, const wd_network *network,
                                      const double *constant_time);

/* Replaces the list with the choices of a bush that was just renewed, and has no cycle. False if
 * memory ran out. O(the length of the segments). */
bool wd_find_choices(wd_choice_finder *finder, wd_open_bush *open, int class, wd_choice_list *list);
