// Thomas Harte's ProcessorTests: the state before and after one instruction, and every bus cycle.
//
// Only a register can see a cycle. So each case runs where every address is one, whole and cut at
// each cycle; and then, to reach the fast interpreter, on RAM with at most one register at a time.
#include "mcu/cpu/memory6502.h"
#include "mcu/cpu/opcodes6502.h"
#include "mcu/tests/support/rig6502.h"
#include "waveforms/tests/support/testing.h"

#include <cJSON.h>
#include <string.h>

typedef struct {
    const char *name;
    const cJSON *initial, *final, *cycles;
    int cycle_count;
} Case;

typedef void CaseCheck(Rig6502 *rig, const Case *test);

#define OPCODE(opcode, mnemonic, mode) opcode,
static const uint8_t OPCODES[] = {OPCODES_6502(OPCODE)};

static const cJSON *member(const cJSON *object, const char *key) {
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

static uint16_t number_at(const cJSON *array, int index) {
    return (uint16_t)cJSON_GetArrayItem(array, index)->valueint;
}

static CpuState state_of(const cJSON *json) {
    CpuState state = {.pc = (uint32_t)member(json, "pc")->valueint};
    for (size_t i = 0; i < CPU_6502.register_count; i++) {
        state.registers[i] = (uint32_t)member(json, CPU_6502.register_names[i])->valueint;
    }
    state.registers[CPU_6502_P] = (state.registers[CPU_6502_P] | FLAG_UNUSED) & ~(uint32_t)FLAG_B;
    return state;
}

static void begin_case(Rig6502 *rig, const Case *test) {
    const cJSON *cell;
    cJSON_ArrayForEach(cell, member(test->initial, "ram")) {
        rig->register_values[number_at(cell, 0)] = (uint8_t)number_at(cell, 1);
        core6502_poke(rig->core, number_at(cell, 0), (uint8_t)number_at(cell, 1));
    }
    const CpuState state = state_of(test->initial);
    core6502_set_state(rig->core, &state);
    rig->access_count = 0;
}

static void check_final_state(const Rig6502 *rig, const Case *test, const uint8_t *memory) {
    const CpuState expected = state_of(test->final);
    const CpuState actual = core6502_state(rig->core);
    bool agrees = actual.pc == expected.pc && rig->core->log.count == 0 &&
                  memcmp(actual.registers, expected.registers, sizeof actual.registers) == 0;
    const cJSON *cell;
    cJSON_ArrayForEach(cell, member(test->final, "ram")) {
        agrees &= memory[number_at(cell, 0)] == number_at(cell, 1);
    }
    if (!agrees) {
        fail_msg("%s: the final state differs", test->name);
    }
}

static bool is_cycle(const BusCycle *seen, const cJSON *expected, int64_t cycle) {
    return seen->cycle == cycle && seen->address == number_at(expected, 0) &&
           seen->value == number_at(expected, 1) &&
           seen->is_write == (strcmp(cJSON_GetArrayItem(expected, 2)->valuestring, "write") == 0);
}

static void check_cycles(const Rig6502 *rig, const Case *test, int64_t first_cycle) {
    assert_int_equal(rig->access_count, test->cycle_count);
    for (int i = 0; i < test->cycle_count; i++) {
        if (!is_cycle(&rig->log[i], cJSON_GetArrayItem(test->cycles, i), first_cycle + i)) {
            fail_msg("%s: cycle %d differs", test->name, i + 1);
        }
    }
}

static void check_on_registers(Rig6502 *rig, const Case *test) {
    for (int stride = test->cycle_count;; stride = 1) {
        begin_case(rig, test);
        const int64_t first_cycle = rig->core->cycle;
        for (int done = 0; done < test->cycle_count; done += stride) {
            assert_int_equal(rig->access_count, done);
            rig_run(rig, stride);
        }
        check_cycles(rig, test, first_cycle);
        check_final_state(rig, test, rig->register_values);
        if (stride == 1) {
            break;
        }
    }
}

// The cycles that the fast interpreter spends on one instruction; 0 where it leaves it undone.
static int64_t run_fast(Core6502 *core) {
    const int64_t first_cycle = core->cycle;
    fast6502_run(core, first_cycle + 1);
    return core->cycle - first_cycle;
}

static size_t fast_cases, all_cases;

static void check_on_ram(Rig6502 *rig, const Case *test) {
    begin_case(rig, test);
    const int64_t cycles = run_fast(rig->core);
    if (cycles == 0) {
        rig_run(rig, test->cycle_count);
    } else {
        assert_int_equal(cycles, test->cycle_count);
        fast_cases++;
    }
    all_cases++;
    check_final_state(rig, test, rig->core->memory);
}

// Wherever the real CPU is on the bus, however idly, a register must trap or get its access.
static void check_fast_traps(Rig6502 *rig, const Case *test) {
    Core6502 *core = rig->core;
    const cJSON *cycle;
    cJSON_ArrayForEach(cycle, test->cycles) {
        const uint16_t address = number_at(cycle, 0);
        if (address >> 8 == STACK_PAGE >> 8 ||
            (uint16_t)(address - state_of(test->initial).pc) < 3) {
            continue; // these trap through stack_cells and TRAP_FETCH, which the first test covers
        }
        begin_case(rig, test);
        const uint8_t traits = core->traits[address];
        core->traits[address] = CELL_READ_REGISTER | CELL_WRITE_REGISTER | TRAP_READ | TRAP_WRITE;
        if (run_fast(core) != 0 && !(rig->access_count == 1 && !cycle->next &&
                                     is_cycle(&rig->log[0], cycle, core->cycle - 1))) {
            fail_msg("%s: the access to $%04X went unnoticed", test->name, address);
        }
        core->traits[address] = traits;
    }
}

static void check_on_ram_and_traps(Rig6502 *rig, const Case *test) {
    check_on_ram(rig, test);
    check_fast_traps(rig, test);
}

static void check_every_case(Rig6502 *rig, const char *folder, CaseCheck *check) {
    rig_run(rig, RIG_RESET_CYCLES);
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(OPCODES); i++) {
        cJSON *cases =
            cJSON_Parse(read_whole_file(test_format("%s/%02x.json", folder, OPCODES[i]), NULL));
        const cJSON *json;
        cJSON_ArrayForEach(json, cases) {
            const Case test = {member(json, "name")->valuestring, member(json, "initial"),
                               member(json, "final"), member(json, "cycles"),
                               cJSON_GetArraySize(member(json, "cycles"))};
            check(rig, &test);
            count++;
        }
        cJSON_Delete(cases);
    }
    assert_true(count >= 151 * 100);
    print_message("%zu cases\n", count);
    rig_destroy(rig);
}

static void every_bus_cycle_matches(void **state) {
    (void)state;
    const char *folder = data_path("cpu6502");
    Rig6502 *rig = rig_create(RIG_BYTES(0xEA));
    RegisterInfo *registers = ARENA_NEW(&rig->arena, RegisterInfo, ADDRESS_COUNT);
    for (int32_t i = 0; i < ADDRESS_COUNT; i++) {
        registers[i] =
            (RegisterInfo){.name = "R", .address = i, .readable = true, .writable = true};
    }
    rig->model.registers = registers;
    rig->model.register_count = ADDRESS_COUNT;
    rig->map = (MemoryMap6502){.register_end = ADDRESS_COUNT};
    rig_power_on(rig);
    check_every_case(rig, folder, check_on_registers);
}

static void the_fast_interpreter_matches(void **state) {
    (void)state;
    const char *folder = data_path("cpu6502");
    Rig6502 *rig = rig_create(RIG_BYTES(0xEA));
    rig->map = (MemoryMap6502){.ram_end = ADDRESS_COUNT};
    rig_power_on(rig);
    for (uint32_t address = 0; address < ADDRESS_COUNT; address++) {
        core6502_poke(rig->core, (uint16_t)address, 0);
    }
    check_every_case(rig, folder, check_on_ram_and_traps);
    assert_true(fast_cases > all_cases * 98 / 100); // BRK, TXS and a wrapping stack are left
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_bus_cycle_matches),
        cmocka_unit_test(the_fast_interpreter_matches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
