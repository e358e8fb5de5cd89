/* Volume-delay functions: a link's time as its flow grows. docs/road.md gives the formulas. */
#pragma once

#include <stdbool.h>

typedef enum {
    WD_BPR,
    WD_CONICAL,
    WD_AKCELIK,
    WD_DAVIDSON,
    WD_LINEAR,
    WD_GREENSHIELDS,
    WD_DELAY_FORM_COUNT
} wd_delay_form;

/* [form] as users write it. */
extern const char *const wd_delay_form_names[WD_DELAY_FORM_COUNT];

/* Every number is finite and not negative; a conical alpha is above 1. */
typedef struct {
    wd_delay_form form;
    double free_time; /* minutes */
    double capacity;  /* car equivalents per period; may be 0 if the time is constant */
    double alpha, beta;
    double preload; /* car equivalents per period that are always there */
    double period;  /* minutes */
} wd_delay;

/* Times and slopes stop here, so that no sum of them overflows on the way to an equilibrium. */
#define WD_MOST_MINUTES 1e150

/* True if the time does not depend on the flow, so that the link needs no capacity. */
bool wd_delay_is_constant(const wd_delay *delay);

/* Minutes at this flow, which comes on top of the preload. */
double wd_delay_time(const wd_delay *delay, double flow);

/* The same, with its derivative by flow in *slope. The slope is always finite. */
double wd_delay_time_and_slope(const wd_delay *delay, double flow, double *slope);

/* The integral of the time from no flow to this flow. */
double wd_delay_integral(const wd_delay *delay, double flow);
