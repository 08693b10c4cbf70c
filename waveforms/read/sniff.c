#include "waveforms/read/sniff.h"

#include "waveforms/base/audio_file.h"
#include "waveforms/base/names.h"
#include "waveforms/base/path.h"
#include "waveforms/base/text.h"

#include <string.h>

bool raw_extension_known(const char *extension) {
    return names_equal(extension, "bin") || names_equal(extension, "raw") ||
           names_equal(extension, "logic");
}

static bool starts_with(Bytes bytes, const char *magic) {
    return bytes.size >= strlen(magic) && memcmp(bytes.data, magic, strlen(magic)) == 0;
}

// Read as raw logic, these would give plausible nonsense.
static bool refuse_foreign(Bytes head, Error *error) {
    static const char *const foreign[][2] = {
        {"<SALEAE>", "a Saleae binary export; export CSV or VCD instead"},
        {"AG10", "a Keysight binary waveform; save it as CSV instead"},
        {"RG0", "a Rigol binary waveform; save it as CSV instead"},
        {"\x1F\x8B\x08", "compressed with gzip; unpack it first"},
        {"\x89PNG", "a picture, not a capture"},
    };
    for (size_t i = 0; i < COUNT_OF(foreign); i++) {
        if (starts_with(head, foreign[i][0])) {
            return error_input(error, "this is %s", foreign[i][1]);
        }
    }
    return true;
}

static CaptureFormat text_format(Bytes head) {
    Arena arena = {0};
    Error unused;
    const char *text = text_decode(&arena, head, &unused);
    CaptureFormat format = CAPTURE_AUTO;
    if (text != NULL && strpbrk(text, "\n ,") != NULL) {
        const bool keyword = text[strspn(text, " \t\n")] == '$' || strstr(text, "$var ") != NULL;
        format = keyword && strstr(text, "$end") != NULL ? CAPTURE_VCD : CAPTURE_TABLE;
    }
    arena_release(&arena);
    return format;
}

static CaptureFormat named_format(const char *extension) {
    static const struct {
        const char *extension;
        CaptureFormat format;
    } known[] = {{"wav", CAPTURE_AUDIO}, {"flac", CAPTURE_AUDIO}, {"sr", CAPTURE_SIGROK},
                 {"vcd", CAPTURE_VCD},   {"csv", CAPTURE_TABLE},  {"tsv", CAPTURE_TABLE},
                 {"txt", CAPTURE_TABLE}};
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (names_equal(extension, known[i].extension)) {
            return known[i].format;
        }
    }
    return CAPTURE_AUTO;
}

static bool is_audio(FILE *file) {
    AudioFile audio = {.stream = file};
    if (!audio_file_open(&audio, SFM_READ, &(SF_INFO){0})) {
        return audio.open_status != SF_ERR_UNRECOGNISED_FORMAT;
    }
    sf_close(audio.handle);
    return true;
}

bool sniff_format(FILE *file, const char *path, bool has_rate, CaptureFormat *format,
                  Error *error) {
    uint8_t bytes[4096];
    const Bytes head = {bytes, fread(bytes, 1, sizeof bytes, file)};
    const char *extension = path_extension(path);
    if (starts_with(head, "PK\3\4") || starts_with(head, "RIFF") || starts_with(head, "RF64")) {
        *format = bytes[0] == 'P' ? CAPTURE_SIGROK : CAPTURE_AUDIO;
        return true;
    }
    *format = text_format(head);
    if (*format == CAPTURE_AUTO && !refuse_foreign(head, error)) {
        return false;
    }
    const CaptureFormat named = named_format(extension);
    if (raw_extension_known(extension)) {
        *format = CAPTURE_RAW;
    } else if (*format == CAPTURE_AUTO || (*format == CAPTURE_TABLE && named != CAPTURE_AUTO)) {
        *format = named;
    }
    if (*format != CAPTURE_AUTO) {
        return true;
    }
    // Bytes from 0xE0 up, as idle logic inputs give, pass for MP3.
    *format = (has_rate && bytes[0] == 0xFF) || !is_audio(file) ? CAPTURE_RAW : CAPTURE_AUDIO;
    return *format == CAPTURE_AUDIO || has_rate ||
           error_input(error,
                       "this is not audio, sigrok, VCD or a table; if it is raw logic bytes, "
                       "give the sample rate with --rate");
}
