#include "support.h"

#include "road/delay.h"

static const wd_delay CURVES[] = {
    {WD_BPR, 3, 900, 0.15, 4, 0, 60},     {WD_BPR, 3, 900, 0.8, 2.6, 200, 60},
    {WD_BPR, 3, 900, 0.8, 0.5, 50, 60},   {WD_BPR, 3, 900, 0.8, 2, 0, 60},
    {WD_CONICAL, 3, 900, 4, 0, 100, 60},  {WD_AKCELIK, 3, 900, 0.4, 0, 0, 60},
    {WD_AKCELIK, 0, 40, 20, 0, 10, 180},  {WD_DAVIDSON, 3, 900, 0.25, 0, 100, 60},
    {WD_LINEAR, 3, 900, 0.5, 0, 100, 60}, {WD_GREENSHIELDS, 3, 900, 0, 0, 0, 60},
};
static const wd_delay *const END = CURVES + sizeof CURVES / sizeof *CURVES;
static const double RATIOS[] = {1e-6, 0.1, 0.5, 0.8, 0.985, 1, 1.3, 3};

static double time_at(wd_delay_form form, double alpha, double beta, double ratio) {
    return wd_delay_time(&(wd_delay){form, 10, 1000, alpha, beta, 0, 60}, 1000 * ratio);
}

TEST(times_follow_the_formulas) {
    assert_near(time_at(WD_BPR, 0.15, 4, 2), 34, 1e-13);
    assert_near(time_at(WD_BPR, 1, 0.5, 0.25), 15, 1e-13);
    assert_near(time_at(WD_CONICAL, 4, 0, 0), 10, 1e-13);
    assert_near(time_at(WD_CONICAL, 4, 0, 1), 20, 1e-13);
    assert_near(time_at(WD_CONICAL, 4, 0, 2), 90, 1e-13);
    assert_near(time_at(WD_AKCELIK, 0.4, 0, 0.5), 10 + 15 * (sqrt(0.25 + 0.0016) - 0.5), 1e-13);
    assert_near(time_at(WD_AKCELIK, 0, 0, 1.5), 25, 1e-13);
    assert_near(time_at(WD_DAVIDSON, 0.25, 0, 0.8), 20, 1e-13);
    assert_near(time_at(WD_LINEAR, 0.3, 0, 2), 16, 1e-13);
    assert_near(time_at(WD_GREENSHIELDS, 0, 0, 0.75), 40.0 / 3, 1e-13);
}

TEST(a_constant_time_needs_no_capacity) {
    assert_near(wd_delay_time(&(wd_delay){WD_BPR, 10, 0, 0, 4, 0, 60}, 500), 10, 0);
    assert_near(wd_delay_time(&(wd_delay){WD_BPR, 10, 0, 0.5, 0, 0, 60}, 0), 15, 0);
    assert_near(wd_delay_integral(&(wd_delay){WD_BPR, 10, 0, 0.5, 0, 0, 60}, 4), 60, 0);
    assert_near(wd_delay_time(&(wd_delay){WD_DAVIDSON, 0, 0, 0.5, 0, 0, 60}, 500), 0, 0);
}

TEST(slopes_match_differences_and_never_go_flat) {
    for (const wd_delay *curve = CURVES; curve < END; curve++) {
        for (size_t at = 1; at < sizeof RATIOS / sizeof *RATIOS; at++) {
            double flow = RATIOS[at] * curve->capacity, step = 1e-6 * curve->capacity, slope;
            wd_delay_time_and_slope(curve, flow, &slope);
            double rise = wd_delay_time(curve, flow + step) - wd_delay_time(curve, flow - step);
            assert_true(slope > 0);
            assert_near(slope, rise / (2 * step), 1e-6 * slope);
        }
    }
}

TEST(integrals_match_simpsons_rule) {
    for (const wd_delay *curve = CURVES; curve < END; curve++) {
        for (size_t at = 0; at < sizeof RATIOS / sizeof *RATIOS; at++) {
            int steps = 40000;
            double flow = RATIOS[at] * curve->capacity, sum = 0;
            for (int step = 0; step <= steps; step++)
                sum += (step % steps == 0 ? 1 : 2 + 2 * (step % 2)) *
                       wd_delay_time(curve, flow * step / steps);
            double expected = sum * flow / steps / 3;
            assert_near(wd_delay_integral(curve, flow), expected, 1e-8 * expected);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(times_follow_the_formulas),
        cmocka_unit_test(a_constant_time_needs_no_capacity),
        cmocka_unit_test(slopes_match_differences_and_never_go_flat),
        cmocka_unit_test(integrals_match_simpsons_rule),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
