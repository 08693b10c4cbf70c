; The mode table, which the assembler works out from timings.inc, and the search through it.

.struct Row
        signal  .tag Signal     ; each count rounded down; the counter gives that or one more
        number  .byte
        presets .addr
.endstruct

MATCH_DISTANCE = 20             ; about 1 % of V, or 600 Hz of H
LOYALTY        = 4              ; how much nearer another row must be to win, short of exact
FAR            = 31             ; counts; anything further is this far

; One preset for each PWM. The formulas suit an imagined chassis: put your own here.
.macro  presets h_hz, v_hz, width, h_lead, h_total, height, v_lead, v_total
        .byte $80                               ; brightness: $80 in every mode, for DDC/CI
        .byte $80                               ; contrast: likewise
        .byte 512 - 512 * width / h_total       ; h_size
        .byte 600 - 512 * height / v_total      ; v_size
        .byte 96 + (h_hz) / 2000                ; pincushion
        .byte 112 + (v_hz) / 5                  ; trapezoid
        .byte 32 + 512 * h_lead / h_total       ; h_position
        .byte 80 + 1024 * v_lead / v_total      ; v_position
        .byte (h_hz) / 500                      ; h_frequency
        .byte 2 * (v_hz)                        ; v_frequency
        .byte 176, 168, 160                     ; red_gain, green_gain, blue_gain
        .byte $80                               ; rotation
.endmacro

; The assembler has no arrays, so mode n's figures are the symbols h_n, v_n and so on.

; Sets `twin` to the number of the first earlier mode that can give the same counts, or to `serial`.
.macro  find_twin polarity
        twin .set serial
        .repeat serial - 1, i
                .if twin = serial && .ident(.sprintf("polarity_%d", i + 1)) = polarity
                        h_gap .set .ident(.sprintf("h_%d", i + 1)) - row_h
                        v_gap .set .ident(.sprintf("v_%d", i + 1)) - row_v
                        .if h_gap >= -1 && h_gap <= 1 && v_gap >= -1 && v_gap <= 1
                                twin .set .ident(.sprintf("number_%d", i + 1))
                        .endif
                .endif
        .endrepeat
.endmacro

serial .set 0

.macro  timing khz, width, h_lead, h_total, height, v_lead, v_total, polarity, fields
        serial .set serial + 1
        h_hz .set khz * 1000 / h_total
        field_us .set h_total * v_total * 125 / khz / fields * 8     ; in this order it fits 32 bits
        v_hz .set 1000000 / field_us
        row_h .set khz * (H_GATE_US / 8) / (125 * h_total)
        row_v .set field_us / V_STEP_US
        .ident(.sprintf("polarity_%d", serial)) = polarity
        .ident(.sprintf("h_%d", serial)) = row_h
        .ident(.sprintf("v_%d", serial)) = row_v
        find_twin polarity
        .ident(.sprintf("lines_%d", serial)) = v_total
        .if COUNTS_LINES && .ident(.sprintf("lines_%d", twin)) <> v_total
                .assert v_hz >= 72 && fields = 1, error, "sync_lines cannot count this mode"
                .ident(.sprintf("rival_%d", serial)) = twin
                twin .set serial
        .endif
        .ident(.sprintf("number_%d", serial)) = twin
        .if h_hz <= H_MAX_HZ
                .code
                .ident(.sprintf("row_%d", serial)) = *
                .byte polarity
                .word row_h, row_v
                .byte twin
                .addr .ident(.sprintf("presets_%d", twin))
                .if twin = serial
                        .rodata
                        .ident(.sprintf("presets_%d", serial)) = *
                        presets h_hz, v_hz, width, h_lead, h_total, height, v_lead, v_total
                .endif
        .endif
.endmacro

.rodata
default_presets:
        presets 48000, 60, 1000, 220, 1300, 760, 35, 800

.code
mode_table:
.include "timings.inc"
.code
mode_table_end:
MODE_ROWS = (mode_table_end - mode_table) / .sizeof(Row)
.assert serial < $80, error, "mode numbers end at 127"

.zeropage
row:           .res 2           ; the row being compared
nearest:       .res 2           ; the best row so far, kept from one reading to the next
best_distance: .res 1
distance:      .res 1
rows_left:     .res 1

.code
modes_forget:
        lda #<mode_table
        sta nearest
        lda #>mode_table
        sta nearest+1
        rts

; Returns the number of the mode nearest to `reading` in A, or 0 if none is near.
; It starts at the last answer and goes round the table, so a steady signal costs one comparison,
; and one whose counts straddle two rows comes to rest on a row that covers them all.
modes_find:
        lda nearest
        sta row
        lda nearest+1
        sta row+1
        jsr signal_distance
        beq @found
        sec
        sbc #LOYALTY
        beq @least
        bcs @search
@least: lda #1
@search:
        sta best_distance
        lda #MODE_ROWS - 1
        sta rows_left
@next:  jsr next_row
        jsr signal_distance
        cmp best_distance
        bcs @worse
        cmp #MATCH_DISTANCE - LOYALTY + 1
        bcs @worse
        ldx row
        stx nearest
        ldx row+1
        stx nearest+1
        sta best_distance
        tax
        beq @found
@worse: dec rows_left
        bne @next
        lda best_distance
        cmp #MATCH_DISTANCE - LOYALTY + 1
        lda #0
        bcs @done
@found: ldy #Row::number
        lda (nearest),y
@done:  rts

; Two rivals give the same counts, but differ in their lines. If A is the number of either, returns
; that of the right one, or UNDECIDED until the lines have been counted.
.macro  choose_between first, second
        .local pair, choose, other
        cmp #first
        beq pair
        cmp #second
        bne other
pair:   jsr sync_lines
        bcc lines_unknown
        ldx #<.ident(.sprintf("row_%d", second))
        ldy #>.ident(.sprintf("row_%d", second))
        cmp #<.ident(.sprintf("lines_%d", second))
        beq choose
        ldx #<.ident(.sprintf("row_%d", first))
        ldy #>.ident(.sprintf("row_%d", first))
choose: stx nearest
        sty nearest+1
        ldy #Row::number
        lda (nearest),y
        rts
other:
.endmacro

modes_split_rivals:
        .repeat serial, i
                .ifdef .ident(.sprintf("rival_%d", i + 1))
                        choose_between .ident(.sprintf("rival_%d", i + 1)), i + 1
                .endif
        .endrepeat
        rts
lines_unknown:
        lda #UNDECIDED
        rts

next_row:
        clc
        lda row
        adc #.sizeof(Row)
        tax
        lda row+1
        adc #0
        cpx #<mode_table_end
        bne @store
        cmp #>mode_table_end
        bne @store
        ldx #<mode_table
        lda #>mode_table
@store: stx row
        sta row+1
        rts

; Points `preset` at the presets of `mode`, which modes_find has just given.
modes_select_preset:
        ldx #<default_presets
        lda #>default_presets
        ldy mode
        beq @store
        ldy #Row::presets
        lda (nearest),y
        tax
        iny
        lda (nearest),y
@store: stx preset
        sta preset+1
        rts

.macro  multiply_by power_of_two
        .if power_of_two > 1
                asl a
                multiply_by (power_of_two / 2)
        .endif
.endmacro

; How far `reading` is from the Signal at `row`, in A and Z. 8 us of field or 30 Hz of line rate
; make 1. The wrong polarity is $FF away; composite sync has only one, and it counts for little.
signal_distance:
        ldy #Signal::polarity
        lda (row),y
        eor reading + Signal::polarity
        beq @counts
        bit composite
        bmi @hint
        lda #$FF
        rts
@hint:  lsr a
@counts:
        sta distance
        ldx #Signal::h_count
        jsr count_gap
        multiply_by (32768 / H_GATE_US)
        clc
        adc distance
        sta distance
        ldx #Signal::v_count
        jsr count_gap
        multiply_by (V_STEP_US / 8)
        clc
        adc distance
        rts

; By how much the count at offset X lies outside the row's two values: 0 to FAR, in A.
count_gap:
        txa
        tay
        sec
        lda (row),y
        sbc reading,x
        pha
        iny
        lda (row),y
        sbc reading+1,x
        tay
        pla
        iny
        beq @above
        dey
        bne @far
        beq @limit
@above: eor #$FF                ; reading - row - 1
@limit: cmp #FAR
        bcc @done
@far:   lda #FAR
@done:  rts
