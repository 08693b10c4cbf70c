// Each key ladder's windows, from the same worst-case analysis as `monsim ladder check`.
#include "cosim/design/ladder/ladder.h"
#include "cosim/report/sections.h"

enum { ANALYSED_KEY_LIMIT = 24 }; // the analysis tries every pair, which takes seconds for 64 keys

static void write_level(const Page *page, const LadderLevel *level) {
    html(page->out, "<td>%s <span class='note'>%s to %s</span></td>",
         quantity_text(level->volts, UNIT_VOLT).text,
         quantity_text(level->min_volts, UNIT_VOLT).text,
         quantity_text(level->max_volts, UNIT_VOLT).text);
    html(page->out, "<td>%d <span class='note'>%d to %d</span></td>", level->code, level->codes.low,
         level->codes.high);
}

static void write_ladder(const Page *page, const LadderCheck *check) {
    FILE *out = page->out;
    html(out, "<figure class='scroll'>");
    ladder_plot(check, 1, out);
    html(out, "</figure>");
    html_table_begin(out, "Key|>Resistor|Pin voltage|Code|Window");
    for (size_t i = 0; i < check->ladder->key_count; i++) {
        const KeyCheck *key = &check->keys[i];
        html(out, "<tr><td><b>%s</b></td><td class='number'>%s</td>", check->ladder->keys[i].name,
             quantity_text(check->ladder->keys[i].ohms, UNIT_OHM).text);
        write_level(page, &key->level);
        html(out, "<td class='%s'>%d to %d</td></tr>\n",
             key->is_distinct && key->is_linear ? "" : "warn", key->window.low, key->window.high);
    }
    html(out, "<tr><td>no key</td><td></td>");
    write_level(page, &check->idle);
    html(out, "<td></td></tr>");
    html_table_end(out, 0, 0);
    for (size_t i = 0; i < rows_within_limit(check->finding_count); i++) {
        html(out, "<p class='note warn'>%s</p>\n", check->findings[i].message);
    }
    if (check->finding_count > 0) {
        html(out,
             "<p class='note'>This is the worst case with resistors of ±%s. It is no part of the "
             "verdict.</p>",
             quantity_text(check->tolerance, UNIT_RATIO).text);
    }
}

void section_ladders(const Page *page) {
    const Scenario *scenario = page->scenario;
    AnalogBoard board = scenario->board;
    board.ladders = arena_copy(page->arena, board.ladders, board.ladder_count, sizeof(Ladder));
    for (size_t i = 0; scenario->chip->adc != NULL && i < board.ladder_count; i++) {
        Ladder *ladder = &board.ladders[i];
        if (ladder->is_button) {
            continue;
        }
        html(page->out, "<section class='panel ladder'><h2>Ladder %s</h2>\n", ladder->name);
        ladder->tolerance = ladder_tolerance(scenario, &scenario->board.ladders[i]);
        const LadderAdc adc = ladder_adc_of(scenario->chip, &scenario->chip_options);
        Error error;
        const LadderCheck *check = NULL;
        if (ladder->key_count <= ANALYSED_KEY_LIMIT) {
            check = ladder_check(page->arena, &adc, &board, i, &error);
        } else {
            (void)error_input(&error, "for more than %d keys, use monsim ladder check",
                              ANALYSED_KEY_LIMIT);
        }
        if (check != NULL) {
            write_ladder(page, check);
        } else {
            html(page->out, "<p class='note'>No windows: %s</p>", error.message);
        }
        html(page->out, "</section>");
    }
}
