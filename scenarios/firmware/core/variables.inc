; What the core and the chip's layer share.

; A measurement of the sync signal, and the head of a row in the mode table.
.struct Signal
        polarity .byte          ; H_POSITIVE, V_POSITIVE
        h_count  .word          ; lines in H_GATE_US
        v_count  .word          ; the field in steps of V_STEP_US
.endstruct
H_POSITIVE = $02
V_POSITIVE = $01

; The bits of `missing`. They add up to the DPMS state.
H_MISSING = $01
V_MISSING = $02

; The status pins, all active high: P27..P24, or PC7..PC4 on the WT6018.
PIN_MUTE    = $80
PIN_STANDBY = $40
PIN_SUSPEND = $20
PIN_OFF     = $10
STATUS_PINS = PIN_MUTE | PIN_STANDBY | PIN_SUSPEND | PIN_OFF

; I2C addresses, shifted as they go on the wire.
EDID_ADDRESS   = $A0
CI_ADDRESS     = $6E
MEMORY_ADDRESS = $A0            ; a 24C01 to 24C16 with its address pins grounded
PAGE_SIZE      = 8              ; the smallest page among those

.zeropage
mode:      .res 1               ; the row of timings.inc; 0 for none or unknown
power:     .res 1               ; 0 on, 1 stand-by, 2 suspend, 3 off
muted:     .res 1               ; 1 while the picture is blanked
key:       .res 1               ; the held key's place in key_windows, from 1; 0 for none

reading:   .tag Signal
missing:   .res 1
composite: .res 1               ; $80 while the sync separator is in use

preset:    .res 2               ; points at the mode's presets

record:                         ; what the settings memory keeps
knobs:     .res 14              ; the user's adjustment of each PWM; $80 leaves the preset alone
signature: .res 1
checksum:  .res 1               ; brings the record's sum to 0
RECORD_SIZE = * - record

ddc_address: .res 1             ; as the host last called it, with the read bit; 0 until it has
ddc_next:    .res 1             ; the byte that the host gets if it reads now
edid_index:  .res 1             ; where in the EDID a DDC2B host has got to
received:    .res 1             ; bytes written since the address
reply_ready: .res 1             ; not 0 while a DDC/CI reply is waiting
