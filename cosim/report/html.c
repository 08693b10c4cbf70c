#include "cosim/report/html.h"

#include "cosim/format/markup.h"
#include "waveforms/base/utf8.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

HtmlText html_shorten(const char *text, size_t limit) {
    size_t length = strnlen(text, limit);
    while (length > 0 && utf8_continues(text[length])) {
        length--;
    }
    HtmlText shortened;
    snprintf(shortened.text, sizeof shortened.text, "%.*s%s", (int)length, text,
             text[length] != '\0' ? "…" : "");
    return shortened;
}

void html(FILE *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    for (const char *at = format; *at != '\0'; at++) {
        if (*at != '%') {
            putc(*at, out);
        } else if (*++at == 's') {
            markup_write_text(out,
                              html_shorten(va_arg(arguments, const char *), HTML_TEXT_LIMIT).text);
        } else if (*at == 'd') {
            fprintf(out, "%d", va_arg(arguments, int));
        } else if (*at == 'z' && *++at == 'u') {
            fprintf(out, "%zu", va_arg(arguments, size_t));
        } else {
            abort();
        }
    }
    va_end(arguments);
}

void html_table_begin(FILE *out, const char *titles) {
    html(out, "<div class='scroll'><table><thead><tr>");
    while (*titles != '\0') {
        const bool is_number = *titles == '>';
        const size_t length = strcspn(titles, "|");
        fprintf(out, "<th%s>%.*s</th>", is_number ? " class='number'" : "", (int)length - is_number,
                titles + is_number);
        titles += length + (titles[length] == '|');
    }
    html(out, "</tr></thead><tbody>\n");
}

void html_table_end(FILE *out, size_t shown, size_t count) {
    html(out, "</tbody></table></div>\n");
    if (shown < count) {
        html(out, "<p class='note'>%zu more are not listed here.</p>\n", count - shown);
    }
}
