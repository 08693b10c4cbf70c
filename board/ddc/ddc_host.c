#include "board/ddc/ddc_host.h"

#include "board/ddc/ddc_job.h"
#include "board/ddc/i2c_terminals.h"
#include "waveforms/quantity.h"

#include <stdio.h>
#include <string.h>

#define VSYNC_OHMS 50.0
#define VSYNC_WIDTH_LIMIT (100 * MICROSECOND) // well inside the NT6861's 300 µs

enum { TERMINAL_VSYNC = 2, TERMINAL_LIMIT = 5, DDC1_TICKS_PER_BIT = 1000000 };

struct DdcHost {
    Part part;
    Terminal terminals[TERMINAL_LIMIT];
    Arena *arena;
    I2cSequencer channels[DDC_CHANNEL_COUNT];
    DdcResult *results;
    size_t result_count;
    size_t current; // the first unfinished request
    bool is_working;
    DdcJob job;
    size_t listed_count; // the transfers of all finished requests
    size_t bytes_before; // read before the transfer in progress
    Picoseconds next_sample_at;
    Picoseconds ci_ready_at;
};

static size_t first_terminal(size_t channel) {
    return channel == 0 ? 0 : TERMINAL_VSYNC + 1;
}

static DdcResult *current_result(DdcHost *host) {
    return &host->results[host->current];
}

static I2cSequencer *current_channel(DdcHost *host) {
    return &host->channels[current_result(host)->request->channel];
}

static bool is_clocking(DdcHost *host) {
    return current_result(host)->request->kind == DDC_READ_EDID_DDC1;
}

// A replay keeps its place by its list, which is no longer than the recording in memory.
static bool lists_transfers(DdcHost *host) {
    return host->listed_count < DDC_LISTED_LIMIT ||
           current_result(host)->request->kind == DDC_REPLAY;
}

// The job goes on from the last transfer, so that one is always kept.
static void keep_transfer(DdcHost *host, const I2cTransfer *transfer) {
    DdcResult *result = current_result(host);
    if (lists_transfers(host) || result->transfer_count == 0) {
        ARENA_APPEND(host->arena, result->transfers, result->transfer_count, *transfer);
    } else {
        result->transfers[0] = *transfer;
        result->unlisted_count++;
    }
}

static void finish(DdcHost *host, Picoseconds now) {
    DdcResult *result = current_result(host);
    if (!result->ok && result->request->ignores_stretch && result->longest_stretch > 0) {
        size_t length = strlen(result->failure);
        snprintf(result->failure + length, sizeof result->failure - length,
                 "; the monitor stretched the clock, which this host ignores");
    }
    if (result->request->kind == DDC_SET_VCP) {
        host->ci_ready_at = now + DDC_CI_SET_DELAY;
    }
    result->end = now;
    host->listed_count += result->transfer_count;
    host->terminals[TERMINAL_VSYNC].drive = drive_steady(drive_off());
    host->is_working = false;
    host->current++;
}

static void order_next(DdcHost *host, Picoseconds now) {
    I2cOrder order;
    host->bytes_before = current_result(host)->bytes.size;
    if (ddc_job_next(&host->job, now, &order)) {
        i2c_sequencer_begin(current_channel(host), &order);
    } else {
        finish(host, now);
    }
}

// Each period ends with its pulse, and SDA is read as that falls.
static void start_clocking(DdcHost *host, Picoseconds now, int64_t hz) {
    Clock clock = {.origin = now, .hz = hz * DDC1_TICKS_PER_BIT};
    int64_t width = clock_tick_from(clock, now + time_min(VSYNC_WIDTH_LIMIT, SECOND / hz / 2));
    LogicWave wave =
        logic_pulses(clock, DDC1_TICKS_PER_BIT, DDC1_TICKS_PER_BIT - width, width, true);
    host->terminals[TERMINAL_VSYNC].drive =
        drive_switched(wave, drive_to_ground(VSYNC_OHMS), drive_to_vdd(VSYNC_OHMS));
    host->next_sample_at = logic_next_edge_to(&wave, false, now);
}

static void begin(DdcHost *host, Picoseconds now) {
    DdcResult *result = current_result(host);
    const DdcRequest *request = result->request;
    host->is_working = true;
    host->job = ddc_job_begin(host->arena, result);
    ddc_job_fail(&host->job, "the run ended before this request was finished");
    if (is_clocking(host)) {
        start_clocking(host, now, request->hz != 0 ? request->hz : DDC1_MAX_HZ);
        return;
    }
    I2cSequencer *channel = current_channel(host);
    i2c_master_set_rate(&channel->master, request->hz != 0 ? request->hz : DDC_DEFAULT_HZ);
    channel->master.ignores_stretch = request->ignores_stretch;
    channel->master.longest_stretch = 0;
    channel->timeout = request->timeout != 0 ? request->timeout : DDC_DEFAULT_TIMEOUT;
    bool is_ci = request->kind == DDC_GET_VCP || request->kind == DDC_SET_VCP;
    order_next(host, is_ci ? time_max(now, host->ci_ready_at) : now);
}

static void fail_on_bus(DdcHost *host, I2cOutcome outcome) {
    ShortText timeout = time_text(current_channel(host)->timeout);
    if (outcome == I2C_SCL_STUCK) {
        ddc_job_fail(&host->job, "SCL was held low for the whole timeout of %s", timeout.text);
    } else if (outcome == I2C_SDA_STUCK) {
        ddc_job_fail(&host->job, "SDA is held low, and clocking SCL did not free it");
    } else if (outcome == I2C_BUS_TAKEN) {
        ddc_job_fail(&host->job, "the bus was in use for the whole timeout of %s", timeout.text);
    } else {
        ddc_job_fail(&host->job, "something else pulled SDA low while the host was sending");
    }
}

static void run_transfer(DdcHost *host, Picoseconds now) {
    DdcResult *result = current_result(host);
    I2cSequencer *channel = current_channel(host);
    I2cOutcome outcome = i2c_sequencer_wake(channel, now);
    result->longest_stretch = channel->master.longest_stretch;
    result->bytes.size =
        host->bytes_before + (channel->transfer.reads ? channel->transfer.size : 0);
    if (outcome == I2C_UNDER_WAY) {
        return;
    }
    if (channel->transfer.at != TIME_NEVER) {
        keep_transfer(host, &channel->transfer);
    }
    if (outcome == I2C_FINISHED) {
        order_next(host, now);
    } else {
        fail_on_bus(host, outcome);
        finish(host, now);
    }
}

static void sample_bit(DdcHost *host, Picoseconds now) {
    if (ddc_job_take_bit(&host->job, current_channel(host)->master.lines.sda)) {
        host->next_sample_at =
            logic_next_edge_to(&host->terminals[TERMINAL_VSYNC].drive.wave, false, now);
    } else {
        finish(host, now);
    }
}

static void schedule(DdcHost *host, Picoseconds now) {
    Picoseconds due = host->current < host->result_count ? now : TIME_NEVER;
    if (host->is_working) {
        due = is_clocking(host) ? host->next_sample_at
                                : i2c_sequencer_deadline(current_channel(host));
    }
    host->part.deadline = time_max(now, due);
}

static void drive_channel(DdcHost *host, size_t channel) {
    const I2cMaster *master = &host->channels[channel].master;
    i2c_terminals_drive(&host->terminals[first_terminal(channel)], master->pulls_scl,
                        master->pulls_sda, drive_off());
}

static void wake(Part *part, Picoseconds now) {
    DdcHost *host = (DdcHost *)part;
    if (now < part->deadline) {
        return;
    }
    size_t channel = current_result(host)->request->channel;
    if (!host->is_working) {
        begin(host, now);
    } else if (is_clocking(host)) {
        sample_bit(host, now);
    } else {
        run_transfer(host, now);
    }
    drive_channel(host, channel);
    schedule(host, now);
}

static void sense(Part *part, size_t terminal, Picoseconds now, const LogicWave *wave) {
    DdcHost *host = (DdcHost *)part;
    size_t channel = terminal > TERMINAL_VSYNC;
    i2c_master_sense(&host->channels[channel].master, now,
                     (I2cLine)(terminal - first_terminal(channel)), i2c_terminal_level(wave));
    schedule(host, now);
}

DdcHost *ddc_host_create(Arena *arena, size_t channel_count) {
    DdcHost *host = ARENA_NEW(arena, DdcHost, 1);
    *host = (DdcHost){
        .part = {.name = "DDC host",
                 .terminals = host->terminals,
                 .terminal_count = channel_count > 1 ? TERMINAL_LIMIT : TERMINAL_VSYNC + 1,
                 .deadline = TIME_NEVER,
                 .wake = wake,
                 .sense = sense},
        .terminals = {{.pin = "SCL", .senses = true},
                      {.pin = "SDA", .senses = true},
                      {.pin = "VSYNCI", .drive = drive_steady(drive_off()), .takes_over = true},
                      {.pin = "SCL1", .senses = true},
                      {.pin = "SDA1", .senses = true}},
        .arena = arena,
    };
    for (size_t channel = 0; channel < DDC_CHANNEL_COUNT; channel++) {
        host->channels[channel].master = i2c_master_make(DDC_DEFAULT_HZ);
        drive_channel(host, channel);
    }
    return host;
}

Part *ddc_host_part(DdcHost *host) {
    return &host->part;
}

void ddc_host_submit(DdcHost *host, Picoseconds now, const DdcRequest *request) {
    ARENA_APPEND(host->arena, host->results, host->result_count,
                 (DdcResult){.request = request,
                             .at = now,
                             .end = TIME_NEVER,
                             .failure = "the run ended before this request began"});
    host->job.result = current_result(host); // the list may have moved
    schedule(host, now);
}

const DdcResult *ddc_host_results(const DdcHost *host, size_t *count) {
    *count = host->result_count;
    return host->results;
}
