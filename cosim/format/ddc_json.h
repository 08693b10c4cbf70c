// How DDC results and I2C transfers appear in JSON, and in a line for people.
#pragma once

#include "board/ddc/ddc_host.h"
#include "cosim/format/json_out.h"

// Adds as json_add_object does.
void json_add_ddc_result(cJSON *parent, const char *key, const DdcResult *result);
void json_add_transfers(cJSON *parent, const char *key, const I2cTransfer *transfers, size_t count);

// What came of a request: "128 bytes, from APP StudioDsply21", "200 of 255", or why it failed.
const char *ddc_result_summary(Arena *arena, const DdcResult *result);

// The first bytes in hex, with "..." where there are more than `most`.
const char *bytes_preview(Arena *arena, Bytes bytes, size_t most);
