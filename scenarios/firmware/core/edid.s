; The EDID, version 1.3. A scenario's `mcu.edid` replaces these 128 bytes, and they are served as
; they are. Every mode named here is in timings.inc and within every chip's range.

EDID_SIZE = 128

.bss
edid_ram: .res EDID_SIZE

.code
edid_load:
        ldx #EDID_SIZE - 1
@copy:  lda edid,x
        sta edid_ram,x
        dex
        bpl @copy
        rts

edid_sum .set 0

; Like .byte, and adds to the checksum.
.macro  summed b1, b2, b3, b4, b5, b6, b7, b8, b9, b10
        .ifnblank b1
                .byte b1
                edid_sum .set edid_sum + (b1)
                summed b2, b3, b4, b5, b6, b7, b8, b9, b10
        .endif
.endmacro

.macro  standard_timing width, aspect, rate
        summed width / 8 - 31, aspect | (rate - 60)
.endmacro
ASPECT_4_3 = $40
ASPECT_5_4 = $80

.macro  text_descriptor tag, text
        summed 0, 0, 0, tag, 0
        .repeat .strlen(text), i
                summed {.strat(text, i)}
        .endrepeat
        summed $0A
        .repeat 12 - .strlen(text)
                summed ' '
        .endrepeat
.endmacro

.rodata
edid:   summed $00, $FF, $FF, $FF, $FF, $FF, $FF, $00
        summed $36, $78                         ; maker "MSX", five bits a letter
        summed $01, $00                         ; product
        summed 0, 0, 0, 0                       ; the serial number is given as text
        summed 1, 1998 - 1990                   ; week and year
        summed 1, 3                             ; version
        summed $0C                              ; analog, 0.7 V, separate and composite sync
        summed 36, 27                           ; cm
        summed 220 - 100                        ; gamma 2.2
        summed $EE                              ; all DPMS states, RGB, sRGB, a preferred timing
        summed $EE, $91, $A3, $54, $4C, $99, $26, $0F, $50, $54     ; sRGB's primaries and white
        summed $FF, $FF, $80                    ; every established timing

        standard_timing 640, ASPECT_4_3, 85
        standard_timing 800, ASPECT_4_3, 85
        standard_timing 1024, ASPECT_4_3, 85
        standard_timing 1152, ASPECT_4_3, 75
        standard_timing 1280, ASPECT_5_4, 60
        standard_timing 1280, ASPECT_5_4, 85
        standard_timing 1600, ASPECT_4_3, 60
        standard_timing 1600, ASPECT_4_3, 75

        ; The preferred timing, DMT's 1024x768 at 85 Hz.
        summed <9450, >9450                     ; pixel clock in 10 kHz
        summed <1024, <352, >1024 << 4 | >352   ; H shown and blanked
        summed <768, <40, >768 << 4 | >40       ; V shown and blanked
        summed 48, 96, 1 << 4 | 3, 0            ; front porches and pulses
        summed <360, <270, >360 << 4 | >270     ; mm
        summed 0, 0, $1E                        ; no borders; separate sync, both positive

        summed 0, 0, 0, $FD, 0                  ; range limits
        summed 50, 160, 30, 120, 30             ; Hz, kHz, and the pixel clock in 10 MHz
        summed 0, $0A, ' ', ' ', ' ', ' ', ' ', ' '

        text_descriptor $FC, "monsim CRT"
        text_descriptor $FF, "0001"
        summed 0                                ; no extension
        .byte <-edid_sum
        .assert * - edid = EDID_SIZE, error, "the EDID must be 128 bytes"
