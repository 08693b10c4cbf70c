// Writes HTML and SVG so that text cannot turn into markup.
#pragma once

#include "waveforms/base/error.h"

#include <stdio.h>

enum { HTML_TEXT_LIMIT = 400, HTML_LABEL_LIMIT = 100 }; // bytes of one text; on the timeline

typedef struct {
    char text[HTML_TEXT_LIMIT + sizeof "…"];
} HtmlText;

// An ellipsis stands for what is past `limit` bytes, which is at most HTML_TEXT_LIMIT.
HtmlText html_shorten(const char *text, size_t limit);

// printf with %s, %d and %zu only. The format is markup; every %s is shortened and escaped.
void html(FILE *out, const char *format, ...) PRINTF_LIKE(2);

// `titles` are separated by '|'; one that starts with '>' heads a column of numbers.
void html_table_begin(FILE *out, const char *titles);

// Says so where there were more rows than are shown.
void html_table_end(FILE *out, size_t shown, size_t count);
