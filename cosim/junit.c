#include "cosim/junit.h"

#include "cosim/format/markup.h"
#include "cosim/measure_text.h"

typedef struct {
    const char *name;
    const char *failure; // NULL when it passed
} Case;

struct JunitSuite {
    const char *name;
    Case *cases;
    size_t case_count, failure_count;
    const char **findings;
    size_t finding_count;
};

static void add_case(Arena *arena, JunitSuite *suite, const char *name, const char *failure) {
    const Case added = {arena_format(arena, "%s", name), failure};
    ARENA_APPEND(arena, suite->cases, suite->case_count, added);
    suite->failure_count += failure != NULL;
}

static const char *measure_failure(Arena *arena, const MeasureResult *result) {
    const Measure *measure = result->measure;
    return result->passed ? NULL
                          : arena_format(arena, "%s (%s) is %s; expected %s", measure->description,
                                         measure_time_text(arena, measure),
                                         measure_value_text(measure, result->value).text,
                                         measure_expectation_text(arena, measure));
}

// Whatever else fails a run must show too, or the server would report success.
static const char *run_failure(Arena *arena, const JunitSuite *suite, const RunResult *result,
                               bool strict) {
    if (result->partial) {
        return arena_format(arena, "interrupted at %s", time_text(result->reached).text);
    }
    if (strict && suite->finding_count > 0) {
        return suite->findings[0];
    }
    return !result->passed && suite->failure_count == 0 ? "the run failed" : NULL;
}

void junit_add(Junit *junit, const RunResult *result, bool strict) {
    Arena *arena = junit->arena;
    JunitSuite suite = {.name = arena_format(arena, "%s", result->scenario->name)};
    for (size_t i = 0; i < result->finding_count; i++) {
        const Finding *finding = &result->findings[i];
        ARENA_APPEND(arena, suite.findings, suite.finding_count,
                     arena_format(arena, "%s at %s: %s", finding_code_name(finding->code),
                                  time_text(finding->at).text, finding->message));
    }
    for (size_t i = 0; i < result->measure_count; i++) {
        const MeasureResult *measured = &result->measures[i];
        if (measured->measure->has_expectation) {
            add_case(arena, &suite, measured->measure->name, measure_failure(arena, measured));
        }
    }
    add_case(arena, &suite, strict ? "runs with no finding" : "runs to the end",
             run_failure(arena, &suite, result, strict));
    ARENA_APPEND(arena, junit->suites, junit->suite_count, suite);
}

static void write_between(FILE *stream, const char *before, const char *text, const char *after) {
    fputs(before, stream);
    markup_write_text(stream, text);
    fputs(after, stream);
}

static void write_suite(FILE *stream, const JunitSuite *suite) {
    write_between(stream, "  <testsuite name=\"", suite->name, "\"");
    fprintf(stream, " tests=\"%zu\" failures=\"%zu\" errors=\"0\">\n", suite->case_count,
            suite->failure_count);
    for (const Case *one = suite->cases; one < suite->cases + suite->case_count; one++) {
        write_between(stream, "    <testcase classname=\"", suite->name, "\"");
        write_between(stream, " name=\"", one->name, one->failure == NULL ? "\"/>\n" : "\">\n");
        if (one->failure != NULL) {
            write_between(stream, "      <failure message=\"", one->failure,
                          "\"/>\n    </testcase>\n");
        }
    }
    for (size_t i = 0; i < suite->finding_count; i++) {
        write_between(stream, i == 0 ? "    <system-out>" : "", suite->findings[i],
                      i + 1 == suite->finding_count ? "</system-out>\n" : "\n");
    }
    fputs("  </testsuite>\n", stream);
}

void junit_write(FILE *stream, const Junit *junit) {
    size_t tests = 0, failures = 0;
    for (size_t i = 0; i < junit->suite_count; i++) {
        tests += junit->suites[i].case_count;
        failures += junit->suites[i].failure_count;
    }
    fprintf(stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<testsuites name=\"monsim\" tests=\"%zu\" failures=\"%zu\" errors=\"0\">\n",
            tests, failures);
    for (size_t i = 0; i < junit->suite_count; i++) {
        write_suite(stream, &junit->suites[i]);
    }
    fputs("</testsuites>\n", stream);
}
