#include "board/ddc/i2c_memory.h"
#include "board/tests/support/i2c_bench.h"
#include "waveforms/tests/support/testing.h"

#define WRITE_TIME (5 * MILLISECOND)

typedef struct {
    I2cMemory *memory;
    I2cBench *bench;
} Rig;

static Rig make_rig(const char *type, I2cMemorySetup setup) {
    Error error;
    setup.type = i2c_memory_find_type(type, &error);
    assert_non_null(setup.type);
    setup.address = setup.address != 0 ? setup.address : 0x50;
    setup.pullup_ohms = 4700;
    setup.write_time = WRITE_TIME;
    I2cMemory *memory = i2c_memory_create(test_arena(), &setup);
    return (Rig){memory, i2c_bench_create(i2c_memory_part(memory))};
}

static DdcResult ask(Rig rig, uint8_t address, Bytes write, size_t read_size) {
    return i2c_bench_ask(
        rig.bench,
        (DdcRequest){.kind = DDC_RAW, .address = address, .write = write, .read_size = read_size});
}

static void wait_for(Rig rig, Picoseconds time) {
    i2c_bench_run(rig.bench, rig.bench->now + time);
}

static void a_write_wraps_within_the_last_page_of_each_type(void **state) {
    (void)state;
    static const struct {
        const char *type;
        size_t kilobits, page;
    } TYPES[] = {{"24C01", 1, 8},     {"24c02", 2, 8},     {"24C04", 4, 16},  {"24C08", 8, 16},
                 {"24C16", 16, 16},   {"24C32", 32, 32},   {"24C64", 64, 32}, {"24C128", 128, 64},
                 {"24C256", 256, 64}, {"24C512", 512, 128}};
    for (size_t i = 0; i < COUNT_OF(TYPES); i++) {
        Rig rig = make_rig(TYPES[i].type, (I2cMemorySetup){.contents = BYTES(0x5A)});
        size_t last = TYPES[i].kilobits * 128 - 1;
        bool is_wide = TYPES[i].kilobits > 16;
        uint8_t address = (uint8_t)(0x50 + (is_wide ? 0 : last >> 8));
        const uint8_t message[] = {(uint8_t)(last >> 8), (uint8_t)last, 0x11, 0x22};
        assert_true(ask(rig, address, (Bytes){message + !is_wide, 3U + is_wide}, 0).ok);
        Bytes cells = i2c_memory_contents(rig.memory);
        assert_int_equal(cells.size, last + 1);
        assert_int_equal(cells.data[last], 0x11);
        assert_int_equal(cells.data[last + 1 - TYPES[i].page], 0x22);
        assert_int_equal(cells.data[last - 1], 0xFF);

        // A read goes on from the last cell to the first.
        wait_for(rig, WRITE_TIME);
        assert_same_bytes(ask(rig, address, (Bytes){message + !is_wide, 1U + is_wide}, 2).bytes,
                          BYTES(0x11, 0x5A));
        assert_false(ask(rig, address + 1, (Bytes){0}, 0).ok);
        assert_int_equal(rig.bench->findings.total, 0);
    }
}

static void it_acknowledges_nothing_while_it_programs(void **state) {
    (void)state;
    Rig rig = make_rig("24C02", (I2cMemorySetup){.address = 0x53});
    assert_true(ask(rig, 0x53, BYTES(0, 1), 0).ok);
    wait_for(rig, WRITE_TIME - MICROSECOND);
    assert_false(ask(rig, 0x53, (Bytes){0}, 0).ok);
    assert_true(ask(rig, 0x53, (Bytes){0}, 0).ok);
}

static void only_a_stop_after_data_programs(void **state) {
    (void)state;
    Rig rig = make_rig("24C02", (I2cMemorySetup){.contents = BYTES(10, 11, 12, 13)});
    assert_true(ask(rig, 0x50, BYTES(0, 99), 1).ok);
    assert_int_equal(i2c_memory_contents(rig.memory).data[0], 10);
    assert_true(ask(rig, 0x50, BYTES(1), 0).ok);
    assert_same_bytes(ask(rig, 0x50, (Bytes){0}, 2).bytes, BYTES(11, 12));
    assert_same_bytes(ask(rig, 0x50, (Bytes){0}, 2).bytes, BYTES(13, 0xFF));
}

static void a_protected_memory_forgets_writes(void **state) {
    (void)state;
    Rig rig = make_rig("24C02", (I2cMemorySetup){.write_protected = true});
    assert_true(ask(rig, 0x50, BYTES(0, 1), 0).ok);
    assert_same_bytes(ask(rig, 0x50, BYTES(0), 1).bytes, BYTES(0xFF));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_write_wraps_within_the_last_page_of_each_type),
        cmocka_unit_test(it_acknowledges_nothing_while_it_programs),
        cmocka_unit_test(only_a_stop_after_data_programs),
        cmocka_unit_test(a_protected_memory_forgets_writes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
