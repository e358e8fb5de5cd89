#include "road/delay.h"

#include <math.h>

const char *const wd_delay_form_names[WD_DELAY_FORM_COUNT] = {
    "bpr", "conical", "akcelik", "davidson", "linear", "greenshields"};

/* Davidson and Greenshields end at capacity; from this share of it they follow their tangent. */
static const double TANGENT_FROM = 0.99;

/* A power below 1 has an infinite slope at no flow; the slope is taken no lower down than here. */
static const double LEAST_RATIO = 1e-12;

bool wd_delay_is_constant(const wd_delay *delay) {
    if (delay->form == WD_AKCELIK)
        return false;
    if (delay->form == WD_GREENSHIELDS || delay->form == WD_CONICAL)
        return delay->free_time == 0;
    return delay->free_time == 0 || delay->alpha == 0 ||
           (delay->form == WD_BPR && delay->beta == 0);
}

static double constant_time(const wd_delay *delay) {
    return delay->free_time * (1 + delay->alpha);
}

/* Each form is a function of r, the ratio of flow to capacity, with its derivative by r. */

static double bpr(const wd_delay *delay, double r, double *slope) {
    double scale = delay->free_time * delay->alpha, beta = delay->beta;
    if (beta < 1) {
        *slope = scale * beta * pow(fmax(r, LEAST_RATIO), beta - 1);
        return delay->free_time + scale * pow(r, beta);
    }
    double lower = beta == 4 ? r * r * r : beta == 2 ? r : pow(r, beta - 1);
    *slope = scale * beta * lower;
    return delay->free_time + scale * lower * r;
}

static double conical_b(double alpha) {
    return (2 * alpha - 1) / (2 * alpha - 2);
}

/* Spiess, "Conical volume-delay functions", 1990. */
static double conical(const wd_delay *delay, double r, double *slope) {
    double b = conical_b(delay->alpha), u = delay->alpha * (1 - r);
    double root = sqrt(u * u + b * b);
    *slope = delay->free_time * delay->alpha * (1 - u / root);
    return delay->free_time * (2 + u * u / (root + b) - u);
}

static double akcelik_k(const wd_delay *delay) {
    return 8 * delay->alpha / delay->capacity;
}

/* Below capacity (r - 1) + root cancels, so it is computed as k r / (root + 1 - r). */
static double akcelik(const wd_delay *delay, double r, double *slope) {
    double k = akcelik_k(delay), root = sqrt((r - 1) * (r - 1) + k * r);
    double queue = r < 1 ? k * r / (root + 1 - r) : r - 1 + root;
    *slope = 0.25 * delay->period * (root > 0 ? (queue + k / 2) / root : 2);
    return delay->free_time + 0.25 * delay->period * queue;
}

static double davidson(const wd_delay *delay, double r, double *slope) {
    *slope = delay->free_time * delay->alpha / ((1 - r) * (1 - r));
    return delay->free_time * (1 + delay->alpha * r / (1 - r));
}

static double greenshields(const wd_delay *delay, double r, double *slope) {
    double root = sqrt(1 - r);
    *slope = delay->free_time / (root * (1 + root) * (1 + root));
    return 2 * delay->free_time / (1 + root);
}

static double time_at(const wd_delay *delay, double r, double *slope) {
    switch (delay->form) {
    case WD_BPR:
        return bpr(delay, r, slope);
    case WD_CONICAL:
        return conical(delay, r, slope);
    case WD_AKCELIK:
        return akcelik(delay, r, slope);
    case WD_LINEAR:
        *slope = delay->free_time * delay->alpha;
        return delay->free_time + *slope * r;
    default: {
        double curved = fmin(r, TANGENT_FROM);
        double time = (delay->form == WD_DAVIDSON ? davidson : greenshields)(delay, curved, slope);
        return time + *slope * (r - curved);
    }
    }
}

double wd_delay_time_and_slope(const wd_delay *delay, double flow, double *slope) {
    if (wd_delay_is_constant(delay)) {
        *slope = 0;
        return constant_time(delay);
    }
    double time = time_at(delay, (delay->preload + flow) / delay->capacity, slope);
    *slope =
        *slope / delay->capacity < WD_MOST_MINUTES ? *slope / delay->capacity : WD_MOST_MINUTES;
    return time < WD_MOST_MINUTES ? time : WD_MOST_MINUTES;
}

double wd_delay_time(const wd_delay *delay, double flow) {
    double slope;
    return wd_delay_time_and_slope(delay, flow, &slope);
}

/* An antiderivative by r of each form. */

static double conical_area(const wd_delay *delay, double r) {
    double b = conical_b(delay->alpha), u = delay->alpha * (1 - r);
    double under_root = (u * sqrt(u * u + b * b) + b * b * asinh(u / b)) / 2;
    return delay->free_time * ((2 - b) * r + (u * u / 2 - under_root) / delay->alpha);
}

/* With q the bracket of the formula, r = q (q + 2) / (2 q + k); this integrates by parts. */
static double akcelik_area(const wd_delay *delay, double r) {
    double slope, k = akcelik_k(delay);
    wd_delay queue_only = *delay;
    queue_only.free_time = 0;
    double q = akcelik(&queue_only, r, &slope) / (0.25 * delay->period);
    double under_r = q * q / 4 + (1 - k / 4) * (q - (k > 0 ? k / 2 * log1p(2 * q / k) : 0));
    return delay->free_time * r + 0.25 * delay->period * (q * r - under_r);
}

static double capped_area(const wd_delay *delay, double r) {
    double curved = fmin(r, TANGENT_FROM), beyond = r - curved, slope;
    double root = sqrt(1 - curved);
    double area = delay->form == WD_DAVIDSON ? curved - delay->alpha * (curved + log1p(-curved))
                                             : 4 * (log1p(root) - root);
    double time = time_at(delay, curved, &slope);
    return delay->free_time * area + beyond * (time + slope * beyond / 2);
}

static double area_at(const wd_delay *delay, double r) {
    switch (delay->form) {
    case WD_BPR:
        return delay->free_time * r * (1 + delay->alpha * pow(r, delay->beta) / (delay->beta + 1));
    case WD_CONICAL:
        return conical_area(delay, r);
    case WD_AKCELIK:
        return akcelik_area(delay, r);
    case WD_LINEAR:
        return delay->free_time * r * (1 + delay->alpha * r / 2);
    default:
        return capped_area(delay, r);
    }
}

double wd_delay_integral(const wd_delay *delay, double flow) {
    if (wd_delay_is_constant(delay))
        return constant_time(delay) * flow;
    double from = delay->preload / delay->capacity, width = flow / delay->capacity;
    /* On a short stretch the two areas would cancel; Simpson's rule is exact to rounding there,
     * except next to the kink or pole that some powers have at 0. */
    if (width < 1e-5 && delay->form != WD_BPR)
        return flow / 6 *
               (wd_delay_time(delay, 0) + 4 * wd_delay_time(delay, flow / 2) +
                wd_delay_time(delay, flow));
    return delay->capacity * (area_at(delay, from + width) - area_at(delay, from));
}
