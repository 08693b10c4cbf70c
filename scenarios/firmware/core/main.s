; Start-up and the main loop. So far it only feeds the watchdog.
.include "chip.s"
.zeropage
mode:   .res 1
power:  .res 1
key:    .res 1
.code
reset:  lda #WDT_KEY
        sta CLRWDT
        jmp reset
edid:   .res 128
.segment "VECTORS"
        .addr reset, reset, reset
