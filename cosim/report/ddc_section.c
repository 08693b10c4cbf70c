// Each DDC request with its transfers, and each different EDID that was read.
#include "board/ddc/edid.h"
#include "cosim/format/ddc_json.h"
#include "cosim/report/sections.h"

#include <string.h>

enum {
    TRANSFER_ROW_LIMIT = 1000, // of all requests together
    TRANSFER_BYTES_SHOWN = 16,
    EDID_LIMIT = 4,
    EDID_BYTES_SHOWN = 4 * EDID_BLOCK_SIZE,
    DUMP_WIDTH = 16,
};

static const char *address_role(uint8_t address) {
    return address == EDID_ADDRESS           ? "EDID"
           : address == EDID_SEGMENT_ADDRESS ? "segment"
           : address == DDC_CI_ADDRESS       ? "DDC/CI"
                                             : "";
}

static void write_transfer(const Page *page, const I2cTransfer *transfer) {
    const Bytes bytes = {transfer->bytes, transfer->size};
    const bool is_refused = !transfer->reads && bytes.size > 0 && !transfer->last_acknowledged;
    html(page->out, "<tr>");
    page_time_cell(page, transfer->at, transfer->end);
    html(page->out,
         "<td><code>%s</code> %s</td><td>%s</td><td class='%s'>%s</td><td class='number'>%zu</td>"
         "<td><code>%s</code></td><td>%s</td></tr>\n",
         arena_format(page->arena, "0x%02X", transfer->address), address_role(transfer->address),
         transfer->reads ? "read" : "write", transfer->acknowledged && !is_refused ? "" : "warn",
         !transfer->acknowledged ? "NAK"
         : is_refused            ? "NAK of the last byte"
                                 : "ACK",
         bytes.size, bytes_preview(page->arena, bytes, TRANSFER_BYTES_SHOWN),
         transfer->stops ? "STOP" : "repeated START");
}

static void write_request(const Page *page, const Event *event, const DdcResult *result,
                          size_t *rows_left) {
    const size_t wanted = rows_within_limit(result->transfer_count);
    const size_t shown = wanted < *rows_left ? wanted : *rows_left;
    *rows_left -= shown;
    html(page->out, "<details class='request'%s><summary>",
         page->result->ddc_count <= 3 && shown <= 8 ? " open" : "");
    page_time_link(page, time_text(result->at).text, result->at, result->end);
    html(page->out, " <b>%s</b> <span class='%s'>%s%s</span>", event->description,
         result->ok ? "" : "warn",
         result->ok ? "" : "failed: ", ddc_result_summary(page->arena, result));
    if (result->longest_stretch > 0) {
        html(page->out, " <span class='note'>SCL stretched by up to %s</span>",
             time_text(result->longest_stretch).text);
    }
    html(page->out, "</summary>");
    if (result->transfer_count == 0) {
        html(page->out, "<p class='note'>No I²C transfers.</p>");
    } else {
        html_table_begin(page->out, ">At|Address|Direction|Answer|>Bytes|Data|Ends with");
        for (size_t i = 0; i < shown; i++) {
            write_transfer(page, &result->transfers[i]);
        }
        html_table_end(page->out, shown, result->transfer_count);
    }
    html(page->out, "</details>\n");
}

// The fields of the base block, by their first byte. The page gives each a colour.
static const struct {
    size_t start;
    const char *name;
} EDID_FIELDS[] = {
    {0, "header"},        {8, "product"},       {18, "version"},       {20, "display"},
    {25, "colour"},       {35, "established"},  {38, "standard"},      {54, "descriptor 1"},
    {72, "descriptor 2"}, {90, "descriptor 3"}, {108, "descriptor 4"}, {126, "extension count"},
    {127, "checksum"},    {128, "extensions"},
};

static void write_dump(const Page *page, Bytes bytes) {
    size_t field = 0;
    html(page->out, "<pre class='dump'>");
    for (size_t i = 0; i < bytes.size && i < EDID_BYTES_SHOWN; i++) {
        field += field + 1 < COUNT_OF(EDID_FIELDS) && i == EDID_FIELDS[field + 1].start;
        if (i % DUMP_WIDTH == 0) {
            fprintf(page->out, "%s<i>%03zx</i> ", i == 0 ? "" : "\n", i);
        }
        fprintf(page->out, "<span class='hue%zu' title='%s'>%02x</span>", field % 8,
                EDID_FIELDS[field].name, bytes.data[i]);
    }
    html(page->out, "%s</pre>", bytes.size > EDID_BYTES_SHOWN ? "\n…" : "");
}

static void write_edid_facts(const Page *page, const Edid *edid) {
    FILE *out = page->out;
    html(out, "<dl><dt>Monitor</dt><dd><b>%s %s</b>, product %s</dd>", edid->vendor, edid->name,
         arena_format(page->arena, "0x%04X", edid->product));
    html(out, "<dt>Serial</dt><dd>%s</dd><dt>Made</dt><dd>%d",
         edid->serial_text[0] != '\0' ? edid->serial_text : decimal_text(edid->serial_number).text,
         edid->year);
    if (edid->week != 0) {
        html(out, ", week %d", edid->week);
    }
    html(out, "</dd><dt>Display</dt><dd>%s, %d × %d cm</dd>", edid->digital ? "digital" : "analog",
         edid->width_cm, edid->height_cm);
    if (edid->range.present) {
        html(out, "<dt>Range</dt><dd>H %d to %d kHz, V %d to %d Hz</dd>",
             edid->range.h_min_hz / 1000, edid->range.h_max_hz / 1000, edid->range.v_min_hz,
             edid->range.v_max_hz);
    }
    html(out, "<dt>EDID</dt><dd>version %d.%d, <span class='%s'>checksum %s</span></dd>",
         edid->version, edid->revision, edid->checksum_ok ? "good" : "bad",
         edid->checksum_ok ? "right" : "wrong");
    html(out, "<dt>Modes</dt><dd class='tags'>");
    for (size_t i = 0; i < rows_within_limit(edid->mode_count); i++) {
        html(out, "<code title='%s timing'>%s</code> ", edid_source_name(edid->modes[i].source),
             edid->modes[i].mode.name);
    }
    html(out, "</dd>");
    for (size_t i = 0; i < rows_within_limit(edid->problem_count); i++) {
        html(out, "<dt>Problem</dt><dd class='warn'>%s</dd>", edid->problems[i]);
    }
    html(out, "</dl>");
}

static bool is_among(Bytes bytes, const Bytes *others, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (others[i].size == bytes.size && memcmp(others[i].data, bytes.data, bytes.size) == 0) {
            return true;
        }
    }
    return false;
}

static void write_edids(const Page *page) {
    Bytes seen[EDID_LIMIT];
    size_t count = 0;
    for (size_t i = 0; i < page->result->ddc_count && count < EDID_LIMIT; i++) {
        const DdcResult *result = &page->result->ddc[i];
        if (result->bytes.size < EDID_BLOCK_SIZE || !edid_has_header(result->bytes.data)) {
            continue;
        }
        const Bytes bytes = edid_trim(result->bytes);
        if (!is_among(bytes, seen, count)) {
            seen[count++] = bytes;
            const Edid edid = edid_decode(page->arena, bytes);
            html(page->out, "<h3>The EDID read at %s</h3><div class='edid'>",
                 time_text(result->at).text);
            write_edid_facts(page, &edid);
            write_dump(page, bytes);
            html(page->out, "</div>\n");
        }
    }
}

void section_ddc(const Page *page) {
    const RunResult *result = page->result;
    if (result->ddc_count == 0) {
        return;
    }
    html(page->out, "<section id='ddc' class='panel'><h2>DDC</h2>\n");
    const Event *event = page->scenario->events;
    const size_t shown = rows_within_limit(result->ddc_count);
    size_t rows_left = TRANSFER_ROW_LIMIT;
    for (size_t i = 0; i < shown; event++) {
        if (event->kind == EVENT_DDC) {
            write_request(page, event, &result->ddc[i++], &rows_left);
        }
    }
    if (shown < result->ddc_count) {
        html(page->out, "<p class='note'>%zu more are in result.json.</p>",
             result->ddc_count - shown);
    }
    write_edids(page);
    html(page->out, "</section>");
}
