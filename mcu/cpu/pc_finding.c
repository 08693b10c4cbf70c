#include "mcu/cpu/pc_finding.h"

#include <stdio.h>

void findings_raise_at_pc(Findings *findings, FindingCode code, const Firmware *firmware,
                          uint32_t pc, Picoseconds at, const char *format, va_list arguments) {
    const size_t known = findings->count;
    findings_raise(findings, code, pc, at, "%s", "");
    if (findings->count == known) {
        return; // a loop may repeat a finding millions of times, so only the first gets its words
    }
    char what[160], place[64];
    vsnprintf(what, sizeof what, format, arguments);
    firmware_describe_address(firmware, pc, place, sizeof place);
    Finding *finding = &findings->items[findings->latest];
    snprintf(finding->message, sizeof finding->message, "PC %s: %s", place, what);
}
