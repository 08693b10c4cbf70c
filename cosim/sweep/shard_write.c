#include "cosim/sweep/shard_format.h"

#include "cosim/format/json_out.h"
#include "waveforms/base/path.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

const char *const IDENTITY_KEYS[] = {"version", "scenario", "seed", "flags", "inputs"};
const char *const UNIT_KEYS[] = {
    [UNIT_NONE] = "none", [UNIT_OHM] = "ohm",  [UNIT_FARAD] = "F",  [UNIT_VOLT] = "V",
    [UNIT_AMPERE] = "A",  [UNIT_HERTZ] = "Hz", [UNIT_SECOND] = "s", [UNIT_RATIO] = "ratio"};

uint64_t digest_add(uint64_t digest, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        digest = (digest ^ ((const uint8_t *)bytes)[i]) * UINT64_C(0x100000001B3);
    }
    return digest;
}

ShortText digest_text(uint64_t digest) {
    ShortText text;
    snprintf(text.text, sizeof text.text, "%016" PRIx64, digest);
    return text;
}

bool shard_parse(const char *text, Shard *shard, Error *error) {
    static const char DIGITS[] = "0123456789";
    const size_t left = strspn(text, DIGITS);
    const size_t right = text[left] == '/' ? strspn(text + left + 1, DIGITS) : 0;
    if (left == 0 || right == 0 || text[left + 1 + right] != '\0') {
        return error_input(error, "\"%.40s\" is not I/N, as in 3/8", text);
    }
    const unsigned long long number = strtoull(text, NULL, 10);
    const unsigned long long count = strtoull(text + left + 1, NULL, 10);
    if (count == 0 || count > SHARD_LIMIT) {
        return error_input(error, "the number of shards must be from 1 to %d", SHARD_LIMIT);
    }
    *shard = (Shard){(size_t)number - 1, (size_t)count};
    return (number >= 1 && number <= count) ||
           error_input(error, "there is no shard %.40s: they are 1/%llu to %llu/%llu", text, count,
                       count, count);
}

static bool digest_file(const char *path, uint64_t *digest, Error *error) {
    uint64_t size = 0;
    FILE *file = file_open(path, &size, error);
    if (file == NULL) {
        return false;
    }
    uint8_t block[1 << 14];
    for (size_t got; (got = fread(block, 1, sizeof block, file)) > 0;) {
        *digest = digest_add(*digest, block, got);
    }
    const bool is_read = ferror(file) == 0;
    fclose(file);
    return is_read || error_input(error, "%s: cannot be read to its end", path);
}

// A sum, which their order does not change. Each file's name counts, but not its folder.
static bool digest_files(const char *const *paths, size_t count, uint64_t *sum, Error *error) {
    for (size_t i = 0; i < count; i++) {
        const char *name = path_file_name(paths[i]);
        uint64_t digest = digest_add(DIGEST_START, name, strlen(name) + 1);
        if (!digest_file(paths[i], &digest, error)) {
            return false;
        }
        *sum += digest;
    }
    return true;
}

static cJSON *flags_json(const Sweep *sweep) {
    cJSON *json = cJSON_CreateObject();
    json_add_text(json, "method", SWEEP_METHOD_NAMES[sweep->boards]);
    json_add_bool(json, "strict", sweep->strict);
    json_add_texts(json, "settings", sweep->settings, sweep->setting_count);
    cJSON *axes = json_add_list(json, "vary");
    for (size_t i = 0; i < sweep->axis_count; i++) {
        cJSON *axis = json_add_object(axes, NULL);
        json_add_text(axis, "path", sweep->axes[i].path);
        json_add_texts(axis, "values", sweep->axes[i].values, sweep->axes[i].value_count);
    }
    return json;
}

// Takes `json` over. `stream` may be NULL.
static void put_line(FILE *stream, cJSON *json, uint64_t *digest) {
    char *text = cJSON_PrintUnformatted(json);
    if (text == NULL) {
        abort(); // out of memory
    }
    *digest = digest_add(*digest, text, strlen(text));
    if (stream != NULL) {
        fprintf(stream, "%s\n", text);
    }
    cJSON_free(text);
    cJSON_Delete(json);
}

bool sweep_identify(Arena *arena, const Sweep *sweep, const char *version,
                    const char *const *inputs, size_t input_count, SweepIdentity *identity,
                    Error *error) {
    uint64_t scenario = DIGEST_START, others = DIGEST_START, flags = DIGEST_START;
    if (!digest_file(inputs[0], &scenario, error) ||
        !digest_files(inputs + 1, input_count - 1, &others, error)) {
        return false;
    }
    cJSON *json = flags_json(sweep);
    json_add_integer(json, "samples",
                     sweep->boards == BOARD_SAMPLE ? (int64_t)sweep->run_count : 0);
    put_line(NULL, json, &flags);
    *identity = (SweepIdentity){{
        [IDENTITY_VERSION] = version,
        [IDENTITY_SCENARIO] = arena_format(arena, "%s", digest_text(scenario).text),
        [IDENTITY_SEED] = arena_format(arena, "%" PRIu64, sweep->points[0].parts.seed),
        [IDENTITY_FLAGS] = arena_format(arena, "%s", digest_text(flags).text),
        [IDENTITY_INPUTS] = arena_format(arena, "%s", digest_text(others).text),
    }};
    return true;
}

// What may differ from machine to machine is here, and not in the plan.
static cJSON *heading_json(const Sweep *sweep, const SweepIdentity *identity, Shard shard) {
    cJSON *json = cJSON_CreateObject();
    json_add_text(json, "monsim", "sweep shard");
    json_add_integer(json, "format", SHARD_FORMAT);
    json_add_integer(json, "shard", (int64_t)shard.index + 1);
    json_add_integer(json, "shards", (int64_t)shard.count);
    json_add_text(json, "path", sweep->path);
    json_add_text(json, "name", sweep->name);
    json_add_text(json, "title", sweep->title);
    for (size_t i = 0; i < IDENTITY_COUNT; i++) {
        json_add_text(json, IDENTITY_KEYS[i], identity->fields[i]);
    }
    return json;
}

static cJSON *plan_json(const Sweep *sweep) {
    cJSON *json = flags_json(sweep), *measures = json_add_list(json, "measures");
    for (size_t i = 0; i < sweep->measure_count; i++) {
        const Measure *measure = &sweep->measures[i];
        cJSON *item = json_add_object(measures, NULL);
        json_add_text(item, "name", measure->name);
        json_add_text(item, "unit", UNIT_KEYS[measure->unit]);
        if (measure->has_expectation) {
            json_add_number(item, "low", measure->expect_low);
            json_add_number(item, "high", measure->expect_high);
        }
    }
    return json;
}

static cJSON *point_json(const SweepPoint *point) {
    const PartList *list = &point->parts;
    char seed[24]; // as text, since a JSON number has only 53 bits
    snprintf(seed, sizeof seed, "%" PRIu64, list->seed);
    cJSON *json = cJSON_CreateObject();
    json_add_integer(json, "runs", (int64_t)point->run_count);
    json_add_text(json, "seed", seed);
    json_add_text(json, "distribution", DISTRIBUTION_NAMES[list->distribution]);
    json_add_text(json, "coverage", CORNER_COVERAGE_NAMES[list->coverage]);
    cJSON *parts = json_add_list(json, "parts");
    for (const TolerancedPart *part = list->parts; part < list->parts + list->count; part++) {
        cJSON *item = json_add_object(parts, NULL);
        json_add_text(item, "name", part->name);
        json_add_text(item, "kind", PART_KIND_NAMES[part->kind]);
        json_add_number(item, "nominal", part->nominal);
        json_add_number(item, "tolerance", part->tolerance);
        json_add_integer(item, "mask", part->corner_mask);
    }
    return json;
}

static cJSON *run_json(const Sweep *sweep, size_t run) {
    cJSON *json = cJSON_CreateObject();
    json_add_integer(json, "run", (int64_t)run + 1);
    json_add_bool(json, "passed", sweep->runs[run].passed);
    json_add_numbers(json, "values", sweep->values + run * sweep->measure_count,
                     sweep->measure_count);
    cJSON *findings = json_add_list(json, "findings");
    for (FindingCode code = 0; code < FINDING_CODE_COUNT; code++) {
        if ((sweep->runs[run].findings >> code & 1) != 0) {
            json_add_text(findings, NULL, finding_code_name(code));
        }
    }
    return json;
}

static cJSON *findings_json(const Sweep *sweep) {
    cJSON *json = cJSON_CreateObject(), *list = json_add_list(json, "first_findings");
    for (FindingCode code = 0; code < FINDING_CODE_COUNT; code++) {
        if (sweep->findings[code].message != NULL) {
            cJSON *item = json_add_object(list, NULL);
            json_add_text(item, "code", finding_code_name(code));
            json_add_integer(item, "run", (int64_t)sweep->findings[code].run + 1);
            json_add_text(item, "message", sweep->findings[code].message);
        }
    }
    return json;
}

void shard_write(FILE *stream, const Sweep *sweep, const SweepIdentity *identity, Shard shard) {
    uint64_t digest = DIGEST_START;
    put_line(stream, heading_json(sweep, identity, shard), &digest);
    put_line(stream, plan_json(sweep), &digest);
    for (size_t i = 0; i < sweep->point_count; i++) {
        put_line(stream, point_json(&sweep->points[i]), &digest);
    }
    for (size_t run = shard.index; run < sweep->run_count; run += shard.count) {
        put_line(stream, run_json(sweep, run), &digest);
    }
    put_line(stream, findings_json(sweep), &digest);
    fprintf(stream, "{\"checksum\":\"%s\"}\n", digest_text(digest).text);
}
