/* The two rules of route choice. A search holds the scratch of one thread, and lies in a pool. */
#pragma once

#include "transit/crowding.h"
#include "transit/strategy.h"

/* Minutes. A smaller saving is rounding, and changes no choice. */
#define WD_TIE 1e-11

typedef struct wd_optimal_search wd_optimal_search;
typedef struct wd_logit_search wd_logit_search;

/* Each also makes the strategy that its searches fill. They set pool->failed on failure. */
wd_optimal_search *wd_optimal_search_new(wd_pool *pool, const wd_transit_network *network,
                                         wd_strategy *strategy);
wd_logit_search *wd_logit_search_new(wd_pool *pool, const wd_transit_network *network,
                                     wd_strategy *strategy);

/* Spiess and Florian, "Optimal strategies: a new assignment model for transit networks" (1989).
 * About O(walks + segments + stops log stops), and O(legs) at worst for the rides. */
void wd_find_optimal_strategy(wd_optimal_search *search, const wd_crowd *crowds, int destination);

/* Logit shares among each origin's cheapest routes, where a route is a sequence of lines, each with
 * its own wait and the best stops for it. About max_routes squared times the cost of the above. */
void wd_find_logit_spread(wd_logit_search *search, const wd_crowd *crowds, int destination);
