#include "mcu/cpu/nt6610_state.h"

enum { DIGIT = 0xF, IN_BANK = NT6610_BANK_WORDS - 1, PLACE = 2 * NT6610_BANK_WORDS - 1 };

static const char *const REGISTER_NAMES[] = {"a", "cy", "tbr", "dp", "bnk"};
static const uint8_t REGISTER_BITS[] = {4, 1, 4, 10, 4};

enum { ENTRY_RESET, ENTRY_BASE_TIMER, ENTRY_TIMER0, ENTRY_PORT };
static const CpuEntry ENTRIES[] = {
    [ENTRY_RESET] = {.name = "reset", .address = 0},
    [ENTRY_BASE_TIMER] = {.name = "base_timer", .address = 1},
    [ENTRY_TIMER0] = {.name = "timer0", .address = 2},
    [ENTRY_PORT] = {.name = "port_b", .address = 4},
};

const CpuModel CPU_NT6610 = {
    .name = "nt6610c",
    .register_names = REGISTER_NAMES,
    .register_count = COUNT_OF(REGISTER_NAMES),
    .register_bits = REGISTER_BITS,
    .stack_unit = "level",
    .longest_cycles = 1,
    .ticks_per_cycle = NT6610_TICKS_PER_CYCLE,
    .data_cells = NT6610_DATA_CELLS,
    .data_bits = 4,
    .disassemble = nt6610_disassemble,
    .entries = ENTRIES,
    .entry_count = COUNT_OF(ENTRIES),
};

Nt6610 *nt6610_create(Arena *arena, const ChipModel *model, const ChipSetup *setup, Nt6610Bus bus) {
    Nt6610 *core = ARENA_NEW(arena, Nt6610, 1);
    core->model = model;
    core->firmware = setup->options.firmware;
    core->findings = setup->findings;
    core->bus = bus;
    core->oscillator = (Clock){.hz = setup->options.clock_hz};
    core->start = setup->options.start;
    nt6610_memory_power_on(core, setup->seed);
    nt6610_reset(core);
    return core;
}

uint32_t nt6610_image_pc(const Nt6610 *core) {
    const uint32_t address = nt6610_banked(core, core->pc);
    return address < core->model->rom.cell_count ? address : core->pc;
}

static void go_to_image_address(Nt6610 *core, uint32_t address) {
    const uint32_t bank = address / NT6610_BANK_WORDS;
    core->pc = (address & IN_BANK) | (bank > 0 ? NT6610_BANK_WORDS : 0);
    if (bank > 0) {
        nt6610_store(core, NT6610_CELL_BNK, (uint8_t)(bank - 1));
    }
}

// --- Instructions. Each returns the next PC. `pc` is core->pc, passed on to keep it in a register.

static inline uint32_t load(Nt6610 *core, uint32_t address) {
    const bool is_plain = (core->traits[address] & TRAITS_ON_READ) == 0 && core->observer == NULL;
    return is_plain ? core->cells[address] : nt6610_read(core, address);
}

static inline void store(Nt6610 *core, uint32_t address) {
    if ((core->traits[address] & TRAITS_ON_WRITE) == 0 && core->observer == NULL) {
        core->cells[address] = (uint8_t)core->a;
    } else {
        nt6610_write(core, address, core->a);
    }
}

static inline uint32_t after(uint32_t pc) {
    return (pc & NT6610_BANK_WORDS) | ((pc + 1) & IN_BANK);
}

static inline uint32_t add(Nt6610 *core, uint32_t left, uint32_t right, uint32_t carry) {
    const uint32_t sum = left + right + carry;
    core->carry = sum >> 4;
    return sum & DIGIT;
}

static inline uint32_t finish(Nt6610 *core, uint32_t pc, uint32_t result, uint32_t address,
                              bool to_memory) {
    core->a = result;
    if (to_memory) {
        store(core, address);
    }
    return after(pc);
}

static inline uint32_t branch(uint32_t pc, uint32_t word, bool taken) {
    return taken ? (pc & NT6610_BANK_WORDS) | (word & IN_BANK) : after(pc);
}

static uint32_t sleep_in(Nt6610 *core, Nt6610Mode mode) {
    core->mode = mode;
    if (mode == NT6610_STOPPED) {
        nt6610_stop_at(core, nt6610_cycle_time(core, core->cycle));
    }
    return after(core->pc);
}

static uint32_t refuse(Nt6610 *core, uint32_t word) {
    nt6610_raise(core, FINDING_ILLEGAL_OPCODE,
                 "$%04X is no instruction of the NT6610C; the CPU stops until a reset", word);
    core->mode = NT6610_JAMMED;
    return core->pc;
}

static void push(Nt6610 *core, uint32_t pc, const char *what) {
    if (core->stack_depth == NT6610_STACK_LEVELS) {
        nt6610_raise(core, FINDING_STACK_OVERFLOW,
                     "%s needs a fifth stack level; there are four, so the oldest is lost", what);
    } else {
        core->stack_depth++;
    }
    for (size_t level = NT6610_STACK_LEVELS - 1; level > 0; level--) {
        core->stack[level] = core->stack[level - 1];
    }
    core->stack[0] = (StackLevel){(uint16_t)pc, core->carry != 0, false};
}

static StackLevel pop(Nt6610 *core) {
    if (core->stack_depth == 0) {
        nt6610_raise(core, FINDING_STACK_OVERFLOW,
                     "returns while none of the four stack levels is in use");
    } else {
        core->stack_depth--;
    }
    const StackLevel top = core->stack[0];
    core->left_interrupt = top.is_interrupt;
    for (size_t level = 0; level + 1 < NT6610_STACK_LEVELS; level++) {
        core->stack[level] = core->stack[level + 1];
    }
    return top;
}

static uint32_t return_to_caller(Nt6610 *core, uint32_t word) {
    if (word == WORD_RTNI) {
        const StackLevel level = pop(core);
        core->carry = level.carry;
        return level.pc;
    }
    if ((word & 0xFF00) != WORD_RTNW) {
        return refuse(core, word);
    }
    nt6610_store(core, NT6610_CELL_TBR, word >> 4 & DIGIT);
    core->a = word & DIGIT;
    return pop(core).pc;
}

static uint32_t adjust_decimal(Nt6610 *core, uint32_t pc, uint32_t word) {
    const uint32_t address = word % NT6610_NEAR_CELLS;
    const bool adds = word - address == WORD_DAA;
    if (!adds && word - address != WORD_DAS) {
        return refuse(core, word);
    }
    uint32_t digit = load(core, address);
    if (digit > 9 || core->carry == adds) {
        digit += adds ? 6 : 10;
        core->carry = adds;
    }
    return finish(core, pc, digit & DIGIT, address, true);
}

static uint32_t shift_or_look_up(Nt6610 *core, uint32_t pc, uint32_t word) {
    if (word == WORD_TJMP) {
        return (pc - pc % NT6610_TABLE_WORDS) | load(core, NT6610_CELL_TBR) << 4 | core->a;
    }
    if (word != WORD_SHR) {
        return refuse(core, word);
    }
    core->carry = core->a & 1;
    return finish(core, pc, core->a >> 1, 0, false);
}

static inline uint32_t execute(Nt6610 *core, uint32_t pc, uint32_t word) {
    const uint32_t far = word % NT6610_DATA_CELLS, near = word % NT6610_NEAR_CELLS;
    const uint32_t a = core->a, digit = word >> NT6610_IMMEDIATE_SHIFT & DIGIT;
    const bool to_memory = (word & NT6610_TO_MEMORY) != 0;
    const Nt6610Group group = (Nt6610Group)(word >> NT6610_GROUP_SHIFT);
    switch (group) {
    case GROUP_ADC:
        return finish(core, pc, add(core, load(core, far), a, core->carry), far, to_memory);
    case GROUP_ADD:
        return finish(core, pc, add(core, load(core, far), a, 0), far, to_memory);
    case GROUP_SBC:
        return finish(core, pc, add(core, load(core, far), a ^ DIGIT, core->carry), far, to_memory);
    case GROUP_SUB:
        return finish(core, pc, add(core, load(core, far), a ^ DIGIT, 1), far, to_memory);
    case GROUP_EOR:
        return finish(core, pc, load(core, far) ^ a, far, to_memory);
    case GROUP_OR:
        return finish(core, pc, load(core, far) | a, far, to_memory);
    case GROUP_AND:
        return finish(core, pc, load(core, far) & a, far, to_memory);
    case GROUP_LDA_STA:
        return finish(core, pc, to_memory ? a : load(core, far), far, to_memory);
    case GROUP_ADI:
    case GROUP_ADIM:
        return finish(core, pc, add(core, load(core, near), digit, 0), near, group == GROUP_ADIM);
    case GROUP_SBI:
    case GROUP_SBIM:
        return finish(core, pc, add(core, load(core, near), digit ^ DIGIT, 1), near,
                      group == GROUP_SBIM);
    case GROUP_EORI:
        return finish(core, pc, load(core, near) ^ digit, near, true);
    case GROUP_ORI:
        return finish(core, pc, load(core, near) | digit, near, true);
    case GROUP_ANDI:
        return finish(core, pc, load(core, near) & digit, near, true);
    case GROUP_LDI:
        return finish(core, pc, digit, near, true);
    case GROUP_BNZ:
        return branch(pc, word, a != 0);
    case GROUP_BNC:
        return branch(pc, word, core->carry == 0);
    case GROUP_BAZ:
        return branch(pc, word, a == 0);
    case GROUP_BC:
        return branch(pc, word, core->carry != 0);
    case GROUP_BA0:
    case GROUP_BA1:
    case GROUP_BA2:
    case GROUP_BA3:
        return branch(pc, word, (a >> (group - GROUP_BA0) & 1) != 0);
    case GROUP_CALL:
        push(core, after(pc), "a call");
        return branch(pc, word, true);
    case GROUP_DECIMAL:
        return adjust_decimal(core, pc, word);
    case GROUP_RETURN:
        return return_to_caller(core, word);
    case GROUP_SLEEP:
        return word == WORD_HALT   ? sleep_in(core, NT6610_HALTED)
               : word == WORD_STOP ? sleep_in(core, NT6610_STOPPED)
                                   : refuse(core, word);
    case GROUP_JMP_LOW:
    case GROUP_JMP_HIGH:
        return word & PLACE;
    case GROUP_SHR_TJMP:
        return shift_or_look_up(core, pc, word);
    case GROUP_NOP:
        break;
    }
    return word == WORD_NOP ? after(pc) : refuse(core, word);
}

// --- Running

// Any transfer but a reset has taken the cycle before this one.
static void report_transfer(const Nt6610 *core, CpuTransfer transfer) {
    if (core->observer != NULL && core->observer->transfer != NULL) {
        transfer.to = nt6610_image_pc(core);
        transfer.stack_depth = core->stack_depth;
        transfer.began =
            nt6610_cycle_time(core, core->cycle - (transfer.kind != CPU_TRANSFER_RESET));
        transfer.at = nt6610_cycle_time(core, core->cycle);
        core->observer->transfer(core->observer->context, &transfer);
    }
}

static void report_instruction(const Nt6610 *core, uint32_t word, uint32_t address) {
    if (word >> NT6610_GROUP_SHIFT == GROUP_CALL) {
        report_transfer(core, (CpuTransfer){.kind = CPU_TRANSFER_CALL, .from = address});
    } else if (word >> NT6610_GROUP_SHIFT == GROUP_RETURN && core->mode != NT6610_JAMMED) {
        // Either instruction ends either kind of routine, so the stack knows which this was.
        report_transfer(core,
                        (CpuTransfer){.kind = core->left_interrupt ? CPU_TRANSFER_INTERRUPT_RETURN
                                                                   : CPU_TRANSFER_RETURN,
                                      .from = address});
    }
}

static void enter_interrupt(Nt6610 *core, unsigned pending) {
    const unsigned bit = 31 - (unsigned)__builtin_clz(pending);
    const CpuEntry *entry = &ENTRIES[pending >= NT6610_IRQ_BASE_TIMER ? ENTRY_BASE_TIMER
                                     : pending >= NT6610_IRQ_TIMER0   ? ENTRY_TIMER0
                                                                      : ENTRY_PORT];
    const uint32_t from = nt6610_image_pc(core);
    push(core, core->pc, "an interrupt");
    core->stack[0].is_interrupt = true;
    core->cells[NT6610_CELL_IE] = 0;
    core->pc = entry->address;
    core->mode = NT6610_RUNNING;
    core->announced = false;
    core->cycle++;
    report_transfer(core, (CpuTransfer){.kind = CPU_TRANSFER_INTERRUPT,
                                        .from = from,
                                        .source = entry->name,
                                        .requested = core->requested_at[bit]});
}

// False when the observer pauses the run.
static bool announce(Nt6610 *core) {
    const CpuObserver *observer = core->observer;
    if (observer->instruction == NULL || core->announced) {
        return true;
    }
    core->announced = true;
    const CpuState state = nt6610_state(core);
    const Picoseconds at = nt6610_cycle_time(core, core->cycle);
    core->paused = !observer->instruction(observer->context, &state, at);
    if (core->paused) {
        nt6610_stop_at(core, at);
    }
    return !core->paused;
}

static void refuse_bank(Nt6610 *core) {
    nt6610_raise(core, FINDING_UNMAPPED_ACCESS,
                 "runs code with BNK at $%X, past the last bank ($%X); the CPU stops until a reset",
                 core->cells[NT6610_CELL_BNK], core->model->rom.cell_count / NT6610_BANK_WORDS - 2);
    core->mode = NT6610_JAMMED;
}

static void run_cycles(Nt6610 *core) {
    const uint8_t *rom = core->firmware->bytes;
    const uint32_t rom_words = core->firmware->layout.cell_count;
    uint32_t pc = core->pc;
    while (core->cycle < core->end_cycle) {
        const unsigned pending = core->cells[NT6610_CELL_IE] & core->cells[NT6610_CELL_IRQ];
        const uint32_t address = nt6610_banked(core, pc);
        if (pending != 0 && (core->mode == NT6610_RUNNING || core->mode == NT6610_HALTED)) {
            enter_interrupt(core, pending);
            pc = core->pc;
        } else if (core->mode != NT6610_RUNNING) {
            return;
        } else if (address >= rom_words) {
            refuse_bank(core);
        } else if (core->observer == NULL || announce(core)) {
            const uint32_t word = (uint32_t)rom[2 * address] << 8 | rom[2 * address + 1];
            core->pc = pc = execute(core, pc, word);
            core->cycle++;
            if (core->observer != NULL) {
                core->announced = false;
                report_instruction(core, word, address);
            }
        }
    }
}

int64_t nt6610_cycle_from(const Nt6610 *core, Picoseconds time) {
    return (clock_tick_from(core->oscillator, time) + NT6610_TICKS_PER_CYCLE - 1) /
           NT6610_TICKS_PER_CYCLE;
}

Picoseconds nt6610_run(Nt6610 *core, Picoseconds until) {
    if (core->firmware == NULL) {
        return until;
    }
    core->until = until;
    core->end_cycle = nt6610_cycle_from(core, until);
    run_cycles(core);
    if (core->cycle < core->end_cycle) {
        core->cycle = core->end_cycle;
    }
    return core->until;
}

void nt6610_stop_at(Nt6610 *core, Picoseconds at) {
    if (at < core->until) {
        core->until = at;
        core->end_cycle = nt6610_cycle_from(core, at);
    }
}

bool nt6610_take_pause(Nt6610 *core) {
    const bool paused = core->paused;
    core->paused = false;
    return paused;
}

Nt6610Mode nt6610_mode(const Nt6610 *core) {
    return core->mode;
}

void nt6610_resume(Nt6610 *core) {
    const bool was_reset = core->mode == NT6610_IN_RESET;
    core->mode = NT6610_RUNNING;
    if (was_reset && core->firmware != NULL) {
        go_to_image_address(core, core->start != FIRMWARE_NO_ADDRESS ? (uint32_t)core->start : 0);
        report_transfer(core, (CpuTransfer){.kind = CPU_TRANSFER_RESET});
    }
}

void nt6610_request(Nt6610 *core, uint8_t flags, Picoseconds at) {
    core->cells[NT6610_CELL_IRQ] |= flags;
    for (size_t bit = 0; bit < COUNT_OF(core->requested_at); bit++) {
        if ((flags & ~core->known_requests) >> bit & 1) {
            core->requested_at[bit] = at;
        }
    }
    core->known_requests = core->cells[NT6610_CELL_IRQ];
}

CpuState nt6610_state(const Nt6610 *core) {
    return (CpuState){
        .pc = nt6610_image_pc(core),
        .cycles = core->cycle,
        .registers = {core->a, core->carry, core->cells[NT6610_CELL_TBR],
                      nt6610_home(core, NT6610_CELL_INX), core->cells[NT6610_CELL_BNK]},
        .stack_depth = core->stack_depth,
    };
}

void nt6610_set_state(Nt6610 *core, const CpuState *state) {
    const CpuState old = nt6610_state(core);
    const uint32_t *registers = state->registers;
    core->a = registers[NT6610_A] & DIGIT;
    core->carry = registers[NT6610_CY] & 1;
    nt6610_store(core, NT6610_CELL_BNK, (uint8_t)registers[NT6610_BNK]);
    if (registers[NT6610_TBR] != old.registers[NT6610_TBR]) {
        nt6610_store(core, NT6610_CELL_TBR, (uint8_t)registers[NT6610_TBR]);
    }
    if (registers[NT6610_DP] != old.registers[NT6610_DP]) {
        nt6610_store(core, NT6610_CELL_DPL, (uint8_t)registers[NT6610_DP]);
        nt6610_store(core, NT6610_CELL_DPM, (uint8_t)(registers[NT6610_DP] >> 4));
        nt6610_store(core, NT6610_CELL_DPH, (uint8_t)(registers[NT6610_DP] >> 7));
    }
    if (state->pc != old.pc) {
        go_to_image_address(core, state->pc);
        core->mode = NT6610_RUNNING;
        core->announced = false;
    }
}

void nt6610_observe(Nt6610 *core, const CpuObserver *observer) {
    core->observer = observer;
    core->announced = core->announced && observer != NULL;
}
