; The panel. COM1 to COM8 show hours and minutes, and COM9 to COM16 the seconds. In each half, a
; column's upper four pixels are in one cell, and its lower four in the cell $20 further on.

UPPER = $300                    ; SEG1 of each half
LOWER = $340
LAST_COLUMN = $380              ; SEG33
COLON = UPPER + 16
GLYPH_WIDTH = 5
DIGIT_COUNT = 6

        .var place              ; which of the time's digits is being drawn
        .var digit
        .var column

clear_panel:
        ldi DPH, dph(UPPER)
        ldi DPM, 0
        ldi DPL, 0
@next:  ldi INX, 0
        adim DPL, 1
        bnc @next
        adim DPM, 1
        lda DPM                 ; it has three bits
        bnz @next
        sta LAST_COLUMN
        sta LAST_COLUMN + 1
        sta LAST_COLUMN + 2
        sta LAST_COLUMN + 3
        ldi column, %0100
        sta COLON
        ldi column, %0001
        sta COLON + $20
        rtni

        .assert dpl(seconds) == 0 && hours + 2 - seconds == DIGIT_COUNT
draw_time:
        ldi place, 0
@digit: sta DPL
        ldi DPM, dpm(seconds)
        ldi DPH, dph(seconds)
        lda INX
        sta digit
        ldi TBR, hi(places)
        lda place
        call look_up
        sta DPL
        lda TBR
        sta DPM
        ldi DPH, dph(UPPER)
        ldi column, 0
@column:
        adi column, hi(glyphs)
        sta TBR
        lda digit
        call look_up
        sta INX
        eori DPM, 2
        lda TBR
        sta INX
        eori DPM, 2
        adim DPL, 1
        bnc @moved
        adim DPM, 1
@moved: adim column, 1
        sbi column, GLYPH_WIDTH
        bnz @column
        adim place, 1
        sbi place, DIGIT_COUNT
        baz @done
        lda place
        jmp @digit
@done:  rtni
