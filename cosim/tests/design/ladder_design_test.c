// The search against trying every ladder, which is judged here by formulas of its own.
#include "cosim/design/ladder/ladder.h"
#include "cosim/design/ladder/ladder_design.h"
#include "mcu/chips/catalog.h"
#include "waveforms/base/random.h"
#include "waveforms/tests/support/testing.h"

enum { MOST_KEYS = 5 };

// From the datasheets.
typedef struct {
    const char *name;
    int steps, offset;
    double error_lsb, linear_low, linear_high;
} Converter;
static const Converter CONVERTERS[] = {
    {"nt6861", 64, 0, 0.5, 0.3, 0.7}, {"nt6862", 64, 2, 1, 0.3, 0.7}, {"wt6018", 16, 0, 0.5, 0, 1}};

typedef struct {
    const Converter *converter;
    LadderRequest request;
    LadderKey keys[MOST_KEYS];
    LadderPin pin;
} Problem;

static double share_of_vdd(const Problem *problem, double pull, double key) {
    const LadderAdc *adc = &problem->request.adc;
    const bool down = problem->request.ladder.pulls_down;
    const double own = adc->options.adc_pull_up ? 1 / adc->chips[0]->adc->pull_up_ohms : 0;
    const double to_vdd = 1 / (down ? key : pull) + own, to_ground = 1 / (down ? pull : key);
    return to_vdd / (to_vdd + to_ground);
}

static ShareRange level_of(const Problem *problem, double pull, double ohms) {
    const Ladder *ladder = &problem->request.ladder;
    const double low = 1 - ladder->tolerance, high = 1 + ladder->tolerance;
    const double a = share_of_vdd(problem, pull * high, ohms * low + ladder->contact_ohms);
    const double b = share_of_vdd(problem, pull * low, ohms * high + ladder->contact_ohms);
    return (ShareRange){fmin(a, b), fmax(a, b)};
}

static double code_of(const Converter *converter, double share, double sign) {
    const double top = converter->steps - 1, whole = floor(converter->error_lsb);
    const double input = share * converter->steps + sign * (converter->error_lsb - whole);
    const double code = fmin(floor(fmax(input, 0) + 1e-9) + converter->offset, top);
    return fmax(fmin(code + sign * whole, top), 0);
}

// Negative where the ladder fails.
static double margin_of(const Problem *problem, double pull, const double *ohms) {
    const Converter *converter = problem->converter;
    const Ladder *ladder = &problem->request.ladder;
    ShareRange levels[MOST_KEYS + 1] = {level_of(problem, pull, INFINITY)};
    double margin = INFINITY, total = 0;
    for (size_t i = 0; i < ladder->key_count; i++) {
        total = ladder->wiring == LADDER_SERIES ? total + ohms[i] : ohms[i];
        const ShareRange level = levels[i + 1] = level_of(problem, pull, total);
        if (!problem->request.adc.full_range && (level.low < converter->linear_low - 1e-9 ||
                                                 level.high > converter->linear_high + 1e-9)) {
            return -1;
        }
        for (size_t k = 0; k <= i; k++) {
            const double below = fmin(level.high, levels[k].high);
            const double above = fmax(level.low, levels[k].low);
            if (code_of(converter, below, 1) >= code_of(converter, above, -1)) {
                return -1;
            }
            margin = fmin(margin, (above - below) * converter->steps);
        }
    }
    return margin;
}

static double best_from(const Problem *problem, double pull, double *ohms, size_t key) {
    if (key == problem->request.ladder.key_count) {
        return margin_of(problem, pull, ohms);
    }
    const double *kept = &problem->keys[key].ohms;
    const ValueList list = isnan(*kept) ? problem->request.values : (ValueList){kept, 1};
    double best = -1;
    for (size_t i = 0; i < list.count; i++) {
        ohms[key] = list.values[i];
        best = fmax(best, best_from(problem, pull, ohms, key + 1));
    }
    return best;
}

static double exhaustive_margin(const Problem *problem) {
    double best = -1, ohms[MOST_KEYS];
    for (size_t i = 0; i < problem->request.pulls.count; i++) {
        best = fmax(best, best_from(problem, problem->request.pulls.values[i], ohms, 0));
    }
    return best;
}

static void draw_problem(Random *random, Problem *problem) {
    static const double TOLERANCES[] = {0, 0.01, 0.02, 0.05};
    static const struct {
        ESeries series;
        double low, high;
    } LISTS[MOST_KEYS] = {
        {E96, 1e3, 1e5}, {E48, 1e3, 5e4}, {E12, 1e3, 4e4}, {E6, 1e3, 4e4}, {E6, 2e3, 2.5e4}};
    problem->converter = &CONVERTERS[random_below(random, COUNT_OF(CONVERTERS))];
    const ChipModel *chip = chip_find(problem->converter->name, &(Error){0});
    ChipOptions options = chip_default_options(chip);
    options.adc_pull_up = random_below(random, 4) == 0;
    problem->pin = (LadderPin){.id = chip_adc_pin(chip, 0)};
    const size_t count = 1 + random_below(random, MOST_KEYS);
    LadderRequest *request = &problem->request;
    *request = (LadderRequest){
        .adc = ladder_adc_of(chip, &options),
        .ladder = {.name = "osd", .pull_ohms = NAN, .keys = problem->keys, .key_count = count},
        .values = e_series_values(test_arena(), LISTS[count - 1].series, LISTS[count - 1].low,
                                  LISTS[count - 1].high),
        .pins = &problem->pin,
        .free_pin_count = 1,
        .pin_count = 1};
    request->pulls = e_series_values(test_arena(), E6, 6800, random_below(random, 2) ? 15e3 : 6800);
    request->adc.full_range = random_below(random, 3) == 0;
    request->ladder.pulls_down = random_below(random, 2) == 0;
    request->ladder.wiring = (LadderWiring)random_below(random, 2);
    request->ladder.tolerance = TOLERANCES[random_below(random, COUNT_OF(TOLERANCES))];
    request->ladder.contact_ohms = random_below(random, 4) == 0 ? 150 : 0;
    request->ladder.leakage_ohms = INFINITY;
    for (size_t i = 0; i < count; i++) {
        problem->keys[i].name = test_format("key%zu", i);
        problem->keys[i].ohms =
            random_below(random, 5) == 0 ? round(random_between(random, 3e3, 15e3)) : NAN;
    }
}

static void assert_solver_agrees(const Problem *problem, const LadderDesign *design) {
    AnalogBoard board = analog_board_default();
    board.ladders = design->ladders;
    board.ladder_count = 1;
    Error error;
    const LadderCheck *check = ladder_check(test_arena(), &problem->request.adc, &board, 0, &error);
    assert_ok(check != NULL, error);
    assert_int_equal(check->finding_count, 0);
    assert_near(check->margin, design->margin, 1e-8);
    for (size_t i = 0; i < design->ladders->key_count; i++) {
        const double kept = problem->keys[i].ohms, ohms = design->ladders->keys[i].ohms;
        assert_true(isnan(kept) ? value_list_between(problem->request.values, ohms, ohms).count == 1
                                : ohms == kept);
    }
}

static void the_design_is_the_optimum_and_the_solver_agrees(void **state) {
    (void)state;
    enum { PROBLEMS = 400 };
    Random random = random_stream(1, "ladder designs");
    int solved = 0;
    for (int i = 0; i < PROBLEMS; i++) {
        Problem problem = {0};
        draw_problem(&random, &problem);
        const double best = exhaustive_margin(&problem);
        const LadderDesign design = ladder_design(test_arena(), &problem.request);
        assert_true(design.is_proven);
        assert_int_equal(design.ladder_count, best >= 0);
        if (best >= 0) {
            assert_near(design.margin, best, 1e-8);
            assert_solver_agrees(&problem, &design);
            solved++;
        }
    }
    assert_in_range(solved, PROBLEMS / 2, PROBLEMS - PROBLEMS / 10);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_design_is_the_optimum_and_the_solver_agrees),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
