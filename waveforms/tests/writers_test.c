// CSV and PNG.
#include "waveforms/base/random.h"
#include "waveforms/tests/support/testing.h"
#include "waveforms/write/csv_writer.h"
#include "waveforms/write/png_writer.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

static char *write_csv(const char *const *names, size_t count, const double *values, size_t rows) {
    FILE *stream = fopen(scratch_path("a.csv"), "w");
    CsvWriter *writer = csv_writer_create(stream, names, count);
    Error error;
    for (size_t row = 0; row < rows; row++) {
        assert_ok(csv_write_row(writer, (Picoseconds)(row % 200) * (3600 * SECOND + 1),
                                values + row * count, &error),
                  error);
    }
    assert_ok(csv_writer_finish(writer, &error), error);
    csv_writer_destroy(writer);
    fclose(stream);
    return read_whole_file(scratch_path("a.csv"), NULL);
}

static void names_stay_text_and_times_exact(void **state) {
    (void)state;
    const char *const names[] = {"=1+1", "a,\"b\"", "-5V"};
    assert_string_equal(
        write_csv(names, 3, (double[]){0, -0.0, 1, 2.0 / 3, -12.5, 0.99999999996}, 2),
        "time,'=1+1,\"a,\"\"b\"\"\",'-5V\n0,0,0,1\n3600.000000000001,0.666666667,-12.5,1\n");
}

static void numbers_have_nine_digits(void **state) {
    (void)state;
    enum { ROWS = 20000 };
    Random random = random_stream(1, "digits");
    double *values = ARENA_NEW(test_arena(), double, ROWS);
    for (size_t i = 0; i < ROWS; i++) {
        values[i] = random_normal(&random) * pow(10, random_between(&random, -14, 22));
    }
    char *next = strchr(write_csv((const char *[]){"v"}, 1, values, ROWS), '\n');
    for (size_t i = 0; i < ROWS; i++) {
        assert_near(strtod(strchr(next, ',') + 1, &next), values[i], 5.001e-9 * fabs(values[i]));
    }
}

static void a_grey_picture_reads_back(void **state) {
    (void)state;
    const uint8_t pixels[] = {0, 1, 127, 128, 254, 255};
    FILE *stream = fopen(scratch_path("a.png"), "wb");
    Error error;
    assert_ok(png_write_grey(stream, pixels, 3, 2, &error), error);
    fclose(stream);
    png_image image = {.version = PNG_IMAGE_VERSION};
    assert_true(png_image_begin_read_from_file(&image, scratch_path("a.png")));
    assert_true(image.width == 3 && image.height == 2 && image.format == PNG_FORMAT_GRAY);
    uint8_t read[sizeof pixels];
    assert_true(png_image_finish_read(&image, NULL, read, 0, NULL));
    assert_memory_equal(read, pixels, sizeof pixels);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_stay_text_and_times_exact),
        cmocka_unit_test(numbers_have_nine_digits),
        cmocka_unit_test(a_grey_picture_reads_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
