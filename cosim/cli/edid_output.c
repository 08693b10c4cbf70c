#include "cosim/cli/edid_output.h"

#include "cosim/cli/table.h"
#include "cosim/format/ddc_json.h"

#include <string.h>

enum { SHOWN_BYTES = 11 }; // a whole DDC/CI reply

// A modeline counts the lines of a whole frame.
static const char *modeline(Arena *arena, const VideoMode *mode) {
    const VideoAxis *h = &mode->h, *v = &mode->v;
    int fields = mode->interlaced ? 2 : 1;
    return arena_format(arena, "%s %d %d %d %d %d %d %d %d %chsync %cvsync%s",
                        decimal_text((double)mode->pixel_hz / 1e6).text, h->active,
                        h->active + h->front, h->active + h->front + h->sync, video_axis_total(h),
                        fields * v->active, fields * (v->active + v->front),
                        fields * (v->active + v->front + v->sync),
                        fields * video_axis_total(v) + mode->interlaced, h->positive ? '+' : '-',
                        v->positive ? '+' : '-', mode->interlaced ? " interlace" : "");
}

static bool is_first_of_its_name(const Edid *edid, size_t index) {
    for (size_t i = 0; i < index; i++) {
        if (strcmp(edid->modes[i].mode.name, edid->modes[index].mode.name) == 0) {
            return false;
        }
    }
    return true;
}

static void add_modes(Cli *cli, const Edid *edid) {
    cJSON *names = json_add_list(cli->result, "modes");
    cJSON *timings = json_add_list(cli->result, "timings");
    for (size_t i = 0; i < edid->mode_count; i++) {
        const VideoMode *mode = &edid->modes[i].mode;
        if (is_first_of_its_name(edid, i)) {
            json_add_text(names, NULL, mode->name);
        }
        cJSON *item = json_add_object(timings, NULL);
        json_add_text(item, "name", mode->name);
        json_add_text(item, "source", edid_source_name(edid->modes[i].source));
        json_add_text(item, "standard", video_standard_name(mode->standard));
        json_add_number(item, "h_frequency", video_mode_h_hz(mode));
        json_add_number(item, "v_frequency", video_mode_v_hz(mode));
        json_add_integer(item, "pixel_clock", mode->pixel_hz);
        json_add_text(item, "modeline", modeline(&cli->arena, mode));
    }
}

static void add_range(cJSON *result, const EdidRange *range) {
    if (!range->present) {
        json_add_text(result, "range", NULL);
        return;
    }
    cJSON *object = json_add_object(result, "range");
    json_add_integer(object, "h_min", range->h_min_hz);
    json_add_integer(object, "h_max", range->h_max_hz);
    json_add_integer(object, "v_min", range->v_min_hz);
    json_add_integer(object, "v_max", range->v_max_hz);
    json_add_number(object, "pixel_clock_max",
                    range->pixel_max_hz != 0 ? (double)range->pixel_max_hz : NAN);
}

static void add_facts(Cli *cli, const Edid *edid) {
    cJSON *result = cli->result;
    json_add_bytes(result, "bytes", edid->bytes.data, edid->bytes.size);
    json_add_bool(result, "checksum_ok", edid->checksum_ok);
    json_add_text(result, "vendor", edid->vendor);
    json_add_integer(result, "product", edid->product);
    json_add_text(result, "name", edid->name[0] != '\0' ? edid->name : NULL);
    json_add_integer(result, "serial_number", edid->serial_number);
    json_add_text(result, "serial", edid->serial_text[0] != '\0' ? edid->serial_text : NULL);
    json_add_number(result, "week", edid->week != 0 ? (double)edid->week : NAN);
    json_add_integer(result, "year", edid->year);
    json_add_text(result, "version",
                  arena_format(&cli->arena, "%d.%d", edid->version, edid->revision));
    json_add_bool(result, "digital", edid->digital);
    add_range(result, &edid->range);
    cJSON *problems = json_add_list(result, "problems");
    for (size_t i = 0; i < edid->problem_count; i++) {
        json_add_text(problems, NULL, edid->problems[i]);
    }
}

static void print_range(Cli *cli, Table *table, const EdidRange *range) {
    const char *clock = range->pixel_max_hz == 0
                            ? ""
                            : arena_format(&cli->arena, ", pixel clock up to %d MHz",
                                           (int)(range->pixel_max_hz / 1000000));
    table_cell(table, "Range");
    table_cell(table, "H %d to %d kHz, V %d to %d Hz%s", range->h_min_hz / 1000,
               range->h_max_hz / 1000, range->v_min_hz, range->v_max_hz, clock);
}

static void print_facts(Cli *cli, const Edid *edid) {
    cli_styled(cli, STYLE_HEADING, "%s %04X%s%s\n", edid->vendor, edid->product,
               edid->name[0] != '\0' ? ", " : "", edid->name);
    Table *table = table_create(cli, "|");
    table_cell(table, "Made");
    table_cell(table, "%d%s", edid->year,
               edid->week != 0 ? arena_format(&cli->arena, ", week %d", edid->week) : "");
    if (edid->serial_text[0] != '\0') {
        table_cell(table, "Serial");
        table_cell(table, "%s", edid->serial_text);
    }
    table_cell(table, "Input");
    table_cell(table, "%s", edid->digital ? "digital" : "analog");
    if (edid->width_cm != 0 && edid->height_cm != 0) {
        table_cell(table, "Picture");
        table_cell(table, "%d x %d cm", edid->width_cm, edid->height_cm);
    }
    if (edid->range.present) {
        print_range(cli, table, &edid->range);
    }
    table_cell(table, "EDID");
    table_cell(table, "version %d.%d, %zu bytes", edid->version, edid->revision, edid->bytes.size);
    table_cell(table, "Checksum");
    table_styled(table, edid->checksum_ok ? STYLE_GOOD : STYLE_BAD, "%s",
                 edid->checksum_ok ? "right" : "wrong");
    for (size_t i = 0; i < edid->problem_count; i++) {
        table_cell(table, "Problem");
        table_styled(table, STYLE_WARNING, "%s", edid->problems[i]);
    }
    table_print(table);
}

static void print_modes(Cli *cli, const Edid *edid) {
    cli_styled(cli, STYLE_HEADING, "\n%s\n", edid->mode_count > 0 ? "Modes" : "No modes");
    Table *table = table_create(cli, "Mode|>H|>V|Sync|Timing|Listed as");
    for (size_t i = 0; i < edid->mode_count; i++) {
        const VideoMode *mode = &edid->modes[i].mode;
        table_cell(table, "%s", mode->name);
        table_cell(table, "%.2f kHz", video_mode_h_hz(mode) / 1000);
        table_cell(table, "%.2f Hz", video_mode_v_hz(mode));
        table_cell(table, "%cH %cV", mode->h.positive ? '+' : '-', mode->v.positive ? '+' : '-');
        table_cell(table, "%s", video_standard_name(mode->standard));
        table_cell(table, "%s", edid_source_name(edid->modes[i].source));
    }
    table_print(table);
}

void show_edid(Cli *cli, const Edid *edid) {
    add_facts(cli, edid);
    add_modes(cli, edid);
    print_facts(cli, edid);
    print_modes(cli, edid);
}

void show_no_edid(Cli *cli, const char *reason) {
    json_add_text(cli->result, "bytes", "");
    json_add_bool(cli->result, "checksum_ok", false);
    json_add_text(cli->result, "vendor", NULL);
    json_add_text(json_add_list(cli->result, "problems"), NULL, reason);
    json_add_list(cli->result, "modes");
    cli_styled(cli, STYLE_WARNING, "No EDID: %s\n", reason);
}

// A master ends each read with a NAK, so only a slave's is worth showing.
static const char *ending(const I2cTransfer *transfer) {
    if (!transfer->acknowledged || (!transfer->reads && !transfer->last_acknowledged)) {
        return transfer->stops ? "NAK, STOP" : "NAK";
    }
    return transfer->stops ? "STOP" : "";
}

void show_i2c_recording(Cli *cli, const I2cRecording *recording, size_t most) {
    json_add_text(cli->result, "scl", recording->scl);
    json_add_text(cli->result, "sda", recording->sda);
    json_add_number(cli->result, "clock", recording->clock_hz);
    json_add_integer(cli->result, "broken_transfers", (int64_t)recording->broken_count);
    json_add_transfers(cli->result, "transfers", recording->transfers, recording->transfer_count);

    cli_styled(cli, STYLE_HEADING, "\nTransfers");
    cli_print(cli, " at %s, with SCL on \"%s\" and SDA on \"%s\"\n",
              quantity_text_digits(recording->clock_hz, UNIT_HERTZ, 3).text, recording->scl,
              recording->sda);
    Table *table = table_create(cli, ">Time|Address|Direction|>Count|Bytes|End");
    for (size_t i = 0; i < recording->transfer_count && i < most && !cli->json; i++) {
        const I2cTransfer *transfer = &recording->transfers[i];
        Bytes bytes = {transfer->bytes, transfer->size};
        table_cell(table, "%.3f ms", 1000 * time_to_seconds(transfer->at));
        table_cell(table, "0x%02X", transfer->address);
        table_cell(table, "%s", transfer->reads ? "read" : "write");
        table_cell(table, "%zu", transfer->size);
        table_cell(table, "%s", bytes_preview(&cli->arena, bytes, SHOWN_BYTES));
        table_cell(table, "%s", ending(transfer));
    }
    table_print(table);
    if (recording->transfer_count > most) {
        cli_print(cli, "  and %zu more; --transfers lists them all\n",
                  recording->transfer_count - most);
    }
    if (recording->broken_count > 0) {
        cli_styled(
            cli, STYLE_WARNING,
            "  %zu broke off inside a byte: a fault on the bus, noise, or too slow sampling\n",
            recording->broken_count);
    }
}
