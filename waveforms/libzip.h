// libzip, loaded on demand: call on_demand_load(ZIP_SONAME, error) before any of its functions.
#pragma once

#include "waveforms/base/on_demand.h"

#include <zip.h>

#define zip_close ON_DEMAND(ZIP_SONAME, zip_close)
#define zip_discard ON_DEMAND(ZIP_SONAME, zip_discard)
#define zip_error_code_zip ON_DEMAND(ZIP_SONAME, zip_error_code_zip)
#define zip_error_strerror ON_DEMAND(ZIP_SONAME, zip_error_strerror)
#define zip_fclose ON_DEMAND(ZIP_SONAME, zip_fclose)
#define zip_file_add ON_DEMAND(ZIP_SONAME, zip_file_add)
#define zip_file_get_error ON_DEMAND(ZIP_SONAME, zip_file_get_error)
#define zip_file_set_dostime ON_DEMAND(ZIP_SONAME, zip_file_set_dostime)
#define zip_fopen_index ON_DEMAND(ZIP_SONAME, zip_fopen_index)
#define zip_fread ON_DEMAND(ZIP_SONAME, zip_fread)
#define zip_get_error ON_DEMAND(ZIP_SONAME, zip_get_error)
#define zip_get_name ON_DEMAND(ZIP_SONAME, zip_get_name)
#define zip_get_num_entries ON_DEMAND(ZIP_SONAME, zip_get_num_entries)
#define zip_name_locate ON_DEMAND(ZIP_SONAME, zip_name_locate)
#define zip_open ON_DEMAND(ZIP_SONAME, zip_open)
#define zip_open_from_source ON_DEMAND(ZIP_SONAME, zip_open_from_source)
#define zip_set_file_compression ON_DEMAND(ZIP_SONAME, zip_set_file_compression)
#define zip_source_free ON_DEMAND(ZIP_SONAME, zip_source_free)
#define zip_source_function ON_DEMAND(ZIP_SONAME, zip_source_function)
#define zip_source_function_create ON_DEMAND(ZIP_SONAME, zip_source_function_create)
#define zip_stat ON_DEMAND(ZIP_SONAME, zip_stat)
#define zip_stat_init ON_DEMAND(ZIP_SONAME, zip_stat_init)
#define zip_strerror ON_DEMAND(ZIP_SONAME, zip_strerror)
