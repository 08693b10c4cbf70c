#include "cosim/sweep/shard_format.h"

#include "cosim/scenario/reader.h"
#include "waveforms/base/names.h"

#include <inttypes.h>
#include <string.h>

static const JsonShape HEADING =
    JSON_SHAPE("heading", 12, "monsim", "format", "shard", "shards", "path", "name", "title",
               "version", "scenario", "seed", "flags", "inputs");
static const JsonShape PLAN =
    JSON_SHAPE("plan", 5, "method", "strict", "settings", "vary", "measures");
static const JsonShape AXIS = JSON_SHAPE("axis", 2, "path", "values");
static const JsonShape MEASURE = JSON_SHAPE("measure", 2, "name", "unit", "low", "high");
static const JsonShape POINT =
    JSON_SHAPE("point", 5, "runs", "seed", "distribution", "coverage", "parts");
static const JsonShape PART = JSON_SHAPE("part", 5, "name", "kind", "nominal", "tolerance", "mask");
static const JsonShape RUN = JSON_SHAPE("run", 4, "run", "passed", "values", "findings");
static const JsonShape FINDINGS = JSON_SHAPE("findings", 1, "first_findings");
static const JsonShape FINDING = JSON_SHAPE("finding", 3, "code", "run", "message");
static const JsonShape CHECKSUM = JSON_SHAPE("checksum", 1, "checksum");

static const QuantityRange NUMBERS = {UNIT_NONE, -1e100, 1e100};

typedef struct {
    ShardMerge *merge;
    const char *path;
    TextStream *text;
    Error *error;
    uint64_t digest, plan_digest; // of the lines so far
    const char *line;
    char place[400];
    Arena scratch; // for the line
    JsonDocument document;
} ShardReader;

static bool next_text(ShardReader *reader, TextLine *line) {
    do {
        if (!text_stream_next(reader->text, line, reader->error)) {
            return error_at(reader->error, "%s", reader->path);
        }
        reader->line = line->text != NULL ? text_trim(line->text) : NULL;
    } while (reader->line != NULL && reader->line[0] == '\0');
    return true;
}

static bool next_line(ShardReader *reader) {
    static const char LAST[] = "{\"checksum\"";
    TextLine line;
    if (!next_text(reader, &line)) {
        return false;
    }
    if (reader->line == NULL || (!line.ended && !(names_start_with(reader->line, LAST) &&
                                                  strchr(reader->line, '}') != NULL))) {
        return error_input(reader->error, "%s: this shard is cut short; copy it or run it again",
                           reader->path);
    }
    snprintf(reader->place, sizeof reader->place, "%.300s: damaged at line %" PRIu64, reader->path,
             line.number);
    reader->digest = digest_add(reader->digest, reader->line, strlen(reader->line));
    return true;
}

static bool parse_line(ShardReader *reader, Json *root) {
    json_release(&reader->document);
    arena_release(&reader->scratch);
    reader->document =
        (JsonDocument){.path = reader->place, .arena = &reader->scratch, .error = reader->error};
    const bool is_parsed = json_parse(&reader->document, reader->line);
    *root = json_root(&reader->document);
    return is_parsed;
}

static bool next_object(ShardReader *reader, const JsonShape *shape, Json *root) {
    return next_line(reader) && parse_line(reader, root) && json_check_object(*root, shape);
}

static bool keep_text(Json value, Sweep *sweep, const char **text) {
    *text = "";
    const bool is_text = json_text(value, text);
    *text = arena_format(&sweep->arena, "%s", *text);
    return is_text;
}

static bool read_size(Json value, size_t low, size_t high, size_t *size) {
    int64_t number = 0;
    const bool is_read = json_integer(value, (int64_t)low, (int64_t)high, &number);
    *size = (size_t)number;
    return is_read;
}

// null leaves the number alone.
static bool read_number(Json value, double *number) {
    return json_is_null(value) || json_quantity(value, NUMBERS, number);
}

static bool read_texts(Json list, size_t least, size_t most, Sweep *sweep, const char ***texts,
                       size_t *count) {
    if (!json_check_list(list, least, most)) {
        return false;
    }
    *texts = ARENA_NEW(&sweep->arena, const char *, json_count(list));
    JSON_EACH(value, list) {
        if (!keep_text(value, sweep, &(*texts)[(*count)++])) {
            return false;
        }
    }
    return true;
}

static bool refuse_foreign(const ShardReader *reader, const char *cause) {
    return error_input(reader->error, "%s is not from the same sweep as %s: %s", reader->path,
                       reader->merge->first_path, cause);
}

static bool read_identity(ShardReader *reader, Json root) {
    static const char *const CAUSES[IDENTITY_COUNT] = {
        "it was made by another version of monsim", "the scenario file differs", "the seed differs",
        "the flags differ (--runs, --corners, --vary, --set, --tolerance or the like)",
        "a file that the scenario reads differs (firmware, EDID or capture)"};
    ShardMerge *merge = reader->merge;
    for (size_t i = 0; i < IDENTITY_COUNT; i++) {
        const char *field = NULL, **known = &merge->identity.fields[i];
        if (!keep_text(json_member(root, IDENTITY_KEYS[i]), &merge->sweep, &field)) {
            return false;
        }
        if (*known != NULL && strcmp(*known, field) != 0) {
            return refuse_foreign(reader, CAUSES[i]);
        }
        *known = field;
    }
    return true;
}

static bool claim_shard(ShardReader *reader, Shard shard) {
    ShardMerge *merge = reader->merge;
    const char *path = arena_format(&merge->sweep.arena, "%s", reader->path);
    if (merge->paths == NULL) {
        merge->paths = ARENA_NEW(&merge->sweep.arena, const char *, shard.count);
        merge->shard_count = shard.count;
        merge->first_path = path;
    }
    if (shard.count != merge->shard_count) {
        return refuse_foreign(reader,
                              arena_format(&reader->scratch, "it is one of %zu shards, not of %zu",
                                           shard.count, merge->shard_count));
    }
    if (merge->paths[shard.index] != NULL) {
        return error_input(reader->error, "shard %zu/%zu is given twice: %s and %s",
                           shard.index + 1, shard.count, merge->paths[shard.index], path);
    }
    merge->paths[shard.index] = path;
    return true;
}

static bool read_heading(ShardReader *reader, Shard *shard) {
    static const char START[] = "{\"monsim\":\"sweep shard\"";
    Sweep *sweep = &reader->merge->sweep;
    Json root;
    size_t format = 0, number = 0;
    const bool has_line = next_line(reader);
    if (reader->line != NULL && strncmp(reader->line, START, strlen(START)) != 0) {
        return error_input(reader->error,
                           "%s: this is not a shard file; \"monsim sweep --shard I/N\" writes "
                           "those, as shard-I-of-N.jsonl",
                           reader->path);
    }
    if (!has_line || !parse_line(reader, &root) ||
        !read_size(json_member(root, "format"), 0, INT32_MAX, &format)) {
        return false;
    }
    if (format != SHARD_FORMAT) {
        return error_input(reader->error, "%s: this monsim reads shards of format %d, not %zu",
                           reader->path, SHARD_FORMAT, format);
    }
    if (!json_check_object(root, &HEADING) ||
        !read_size(json_member(root, "shards"), 1, SHARD_LIMIT, &shard->count) ||
        !read_size(json_member(root, "shard"), 1, shard->count, &number)) {
        return false;
    }
    shard->index = number - 1;
    // The first shard names the scenario, in whatever order they come.
    return read_identity(reader, root) && claim_shard(reader, *shard) &&
           (number > 1 || (keep_text(json_member(root, "path"), sweep, &sweep->path) &&
                           keep_text(json_member(root, "name"), sweep, &sweep->name) &&
                           keep_text(json_member(root, "title"), sweep, &sweep->title)));
}

static bool read_axes(Json list, Sweep *sweep) {
    if (!json_check_list(list, 0, SWEEP_AXIS_LIMIT)) {
        return false;
    }
    SweepAxis *axes = ARENA_NEW(&sweep->arena, SweepAxis, json_count(list));
    sweep->axes = axes;
    JSON_EACH(value, list) {
        SweepAxis *axis = &axes[sweep->axis_count++];
        if (!json_check_object(value, &AXIS) ||
            !keep_text(json_member(value, "path"), sweep, &axis->path) ||
            !read_texts(json_member(value, "values"), 1, SWEEP_POINT_LIMIT, sweep, &axis->values,
                        &axis->value_count)) {
            return false;
        }
    }
    return true;
}

static bool read_measure(Json value, Sweep *sweep, Measure *measure) {
    size_t unit = 0;
    *measure = (Measure){.has_expectation = json_present(json_member(value, "low")),
                         .expect_low = -INFINITY,
                         .expect_high = INFINITY};
    const bool is_read =
        json_check_object(value, &MEASURE) &&
        keep_text(json_member(value, "name"), sweep, &measure->name) &&
        json_choice(json_member(value, "unit"), UNIT_KEYS, COUNT_OF(UNIT_KEYS), "unit", &unit) &&
        read_number(json_member(value, "low"), &measure->expect_low) &&
        read_number(json_member(value, "high"), &measure->expect_high);
    measure->unit = (Unit)unit;
    return is_read;
}

static bool read_plan(Json root, Sweep *sweep) {
    const Json measures = json_member(root, "measures");
    const char **settings = NULL;
    size_t method = 0;
    if (!json_choice(json_member(root, "method"), SWEEP_METHOD_NAMES, COUNT_OF(SWEEP_METHOD_NAMES),
                     "method", &method) ||
        !json_bool(json_member(root, "strict"), &sweep->strict) ||
        !read_texts(json_member(root, "settings"), 0, SWEEP_SETTING_LIMIT, sweep, &settings,
                    &sweep->setting_count) ||
        !read_axes(json_member(root, "vary"), sweep) ||
        !json_check_list(measures, 0, MEASURE_LIMIT)) {
        return false;
    }
    sweep->boards = (BoardKind)method;
    sweep->settings = settings;
    sweep->measures = ARENA_NEW(&sweep->arena, Measure, json_count(measures));
    JSON_EACH(value, measures) {
        if (!read_measure(value, sweep, &sweep->measures[sweep->measure_count++])) {
            return false;
        }
    }
    return true;
}

static bool read_part(Json value, Sweep *sweep, TolerancedPart *part) {
    size_t kind = 0, mask = 0;
    const bool is_read =
        json_check_object(value, &PART) &&
        keep_text(json_member(value, "name"), sweep, &part->name) &&
        json_choice(json_member(value, "kind"), PART_KIND_NAMES, PART_KIND_COUNT, "kind", &kind) &&
        read_number(json_member(value, "nominal"), &part->nominal) &&
        read_number(json_member(value, "tolerance"), &part->tolerance) &&
        read_size(json_member(value, "mask"), 0, CORNER_LIMIT - 1, &mask);
    part->kind = (PartKind)kind;
    part->corner_mask = (uint32_t)mask;
    return is_read;
}

static bool read_point(Json root, Sweep *sweep) {
    const Json parts = json_member(root, "parts");
    size_t runs = 0, distribution = 0, coverage = 0;
    int64_t seed = 0;
    if (!read_size(json_member(root, "runs"), 1, SWEEP_RUN_LIMIT, &runs) ||
        !json_integer(json_member(root, "seed"), 0, INT64_MAX, &seed) ||
        !json_choice(json_member(root, "distribution"), DISTRIBUTION_NAMES, DISTRIBUTION_COUNT,
                     "distribution", &distribution) ||
        !json_choice(json_member(root, "coverage"), CORNER_COVERAGE_NAMES,
                     COUNT_OF(CORNER_COVERAGE_NAMES), "coverage", &coverage) ||
        !json_check_list(parts, 0, SWEEP_PART_LIMIT)) {
        return false;
    }
    PartList list = {.parts = ARENA_NEW(&sweep->arena, TolerancedPart, json_count(parts)),
                     .seed = (uint64_t)seed,
                     .distribution = (Distribution)distribution,
                     .coverage = (CornerCoverage)coverage};
    JSON_EACH(value, parts) {
        if (!read_part(value, sweep, &list.parts[list.count++])) {
            return false;
        }
    }
    return sweep_add_point(sweep, list, runs, json_error(root)) || json_blame(root);
}

static void digest_plan_line(ShardReader *reader) {
    reader->plan_digest = digest_add(reader->plan_digest, reader->line, strlen(reader->line));
}

static bool read_first_plan(ShardReader *reader) {
    Sweep *sweep = &reader->merge->sweep;
    Json root;
    size_t point_count = 0;
    if (!next_object(reader, &PLAN, &root) || !read_plan(root, sweep) ||
        !(sweep_grid_size(sweep, &point_count, reader->error) || json_blame(root))) {
        return false;
    }
    digest_plan_line(reader);
    while (sweep->point_count < point_count) {
        if (!next_object(reader, &POINT, &root) || !read_point(root, sweep)) {
            return false;
        }
        digest_plan_line(reader);
    }
    sweep_make_room(sweep);
    reader->merge->plan_digest = reader->plan_digest;
    return true;
}

static bool compare_plan(ShardReader *reader) {
    for (size_t i = 0; i <= reader->merge->sweep.point_count; i++) {
        if (!next_line(reader)) {
            return false;
        }
        digest_plan_line(reader);
    }
    return reader->plan_digest == reader->merge->plan_digest ||
           refuse_foreign(reader, "its parts or measures differ, or it is damaged");
}

static bool read_code(Json value, size_t *code) {
    const char *names[FINDING_CODE_COUNT];
    for (FindingCode each = 0; each < FINDING_CODE_COUNT; each++) {
        names[each] = finding_code_name(each);
    }
    return json_choice(value, names, FINDING_CODE_COUNT, "finding", code);
}

static bool read_run(Json root, Sweep *sweep, size_t run) {
    const Json values = json_member(root, "values"), findings = json_member(root, "findings");
    SweepRun *outcome = &sweep->runs[run];
    size_t number = 0, code = 0;
    bool ok = read_size(json_member(root, "run"), run + 1, run + 1, &number) &&
              json_bool(json_member(root, "passed"), &outcome->passed) &&
              json_check_list(values, sweep->measure_count, sweep->measure_count) &&
              json_check_list(findings, 0, FINDING_CODE_COUNT);
    double *next = sweep->values + run * sweep->measure_count;
    for (Json value = json_first(values); ok && json_present(value); value = json_next(value)) {
        *next = NAN;
        ok = read_number(value, next++);
    }
    for (Json value = json_first(findings); ok && json_present(value); value = json_next(value)) {
        ok = read_code(value, &code);
        outcome->findings |= 1u << code;
    }
    outcome->done = true;
    return ok;
}

static bool read_findings(Json list, Sweep *sweep) {
    if (!json_check_list(list, 0, FINDING_CODE_COUNT)) {
        return false;
    }
    JSON_EACH(value, list) {
        size_t code = 0, number = 0;
        const char *message = "";
        if (!json_check_object(value, &FINDING) || !read_code(json_member(value, "code"), &code) ||
            !read_size(json_member(value, "run"), 1, sweep->run_count, &number) ||
            !json_text(json_member(value, "message"), &message)) {
            return false;
        }
        sweep_note_finding(sweep, (FindingCode)code, number - 1, message);
    }
    return true;
}

static bool read_end(ShardReader *reader) {
    const ShortText expected = digest_text(reader->digest);
    Json root;
    TextLine line;
    if (!next_object(reader, &CHECKSUM, &root)) {
        return false;
    }
    if (!json_is_word(json_member(root, "checksum"), expected.text)) {
        return error_input(reader->error,
                           "%s: damaged: its checksum does not match; copy it or run it again",
                           reader->path);
    }
    return next_text(reader, &line) &&
           (reader->line == NULL ||
            error_input(reader->error,
                        "%s: there is more after the shard's end; give each shard as its own file",
                        reader->path));
}

static bool read_shard(ShardReader *reader) {
    Sweep *sweep = &reader->merge->sweep;
    const bool is_first = sweep->point_count == 0;
    Shard shard;
    Json root;
    if (!read_heading(reader, &shard) ||
        !(is_first ? read_first_plan(reader) : compare_plan(reader))) {
        return false;
    }
    for (size_t run = shard.index; run < sweep->run_count; run += shard.count) {
        if (!next_object(reader, &RUN, &root) || !read_run(root, sweep, run)) {
            return false;
        }
    }
    return next_object(reader, &FINDINGS, &root) &&
           read_findings(json_member(root, "first_findings"), sweep) && read_end(reader);
}

bool shard_merge_add(ShardMerge *merge, FILE *file, const char *path, Error *error) {
    ShardReader reader = {.merge = merge,
                          .path = path,
                          .text = text_stream_create(file),
                          .error = error,
                          .digest = DIGEST_START,
                          .plan_digest = DIGEST_START};
    const bool is_read = read_shard(&reader);
    json_release(&reader.document);
    arena_release(&reader.scratch);
    text_stream_destroy(reader.text);
    return is_read;
}

bool shard_merge_finish(const ShardMerge *merge, Error *error) {
    enum { NAMED = 20 };
    char list[NAMED * 8 + 1] = "";
    size_t missing = 0, used = 0;
    for (size_t i = 0; i < merge->shard_count; i++) {
        if (merge->paths[i] == NULL && ++missing <= NAMED) {
            used += (size_t)snprintf(list + used, sizeof list - used, "%s%zu",
                                     missing > 1 ? "," : "", i + 1);
        }
    }
    return missing == 0 ||
           error_input(error, "%zu of the %zu shards %s missing: %s%s", missing, merge->shard_count,
                       missing == 1 ? "is" : "are", list, missing > NAMED ? ",..." : "");
}
