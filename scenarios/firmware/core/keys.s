; The key ladder: decoding, debouncing and auto-repeat.

KEY_MENU = 1
KEY_DOWN = 2
KEY_UP   = 3
MAX_KEYS = 8

DEBOUNCE_TICKS = TICKS 20
; A released key's voltage climbs through the windows above its own, so one key that follows
; another with no rest between them has to last much longer to be believed.
ROLLOVER_TICKS     = TICKS 100
FIRST_REPEAT_TICKS = TICKS 400
REPEAT_TICKS       = TICKS 80

.rodata
; A count, then each key's lowest and highest code. There is room for MAX_KEYS, so that a tool can
; patch the table in a finished image.
key_windows:
        .byte (@end - @first) / 2
@first:
.include "key_windows.inc"
@end:
        .assert @end - @first <= 2 * MAX_KEYS, error, "key_windows.inc has more than 8 keys"
        .res 2 * MAX_KEYS - (@end - @first), 0

.zeropage
key_code:     .res 1            ; the converter's latest code
key_seen:     .res 1            ; the key whose window that is in
key_age:      .res 1            ; ticks for which it has differed from `key`
repeat_timer: .res 1

.code
keys_tick:
        jsr key_sample
        sta key_code
        jsr key_decode
        cpx key_seen
        stx key_seen
        bne @restart
        cpx key
        beq key_repeat
        inc key_age
        lda #DEBOUNCE_TICKS - 1
        ldy key
        beq @wait
        cpx #0
        beq @wait
        lda #ROLLOVER_TICKS - 1
@wait:  cmp key_age
        bne @done
        stx key
        lda #FIRST_REPEAT_TICKS
        sta repeat_timer
        bne key_act
@restart:
        lda #0
        sta key_age
@done:  rts

key_repeat:
        cpx #KEY_DOWN           ; neither idle nor menu repeats
        bcc @done
        dec repeat_timer
        bne @done
        lda #REPEAT_TICKS
        sta repeat_timer
        bne key_act
@done:  rts

; Does what key X is for. Keys 4 to 8 are decoded, and yours to give a use.
key_act:
        cpx #KEY_MENU
        bne :+
        jmp settings_next
:       cpx #KEY_DOWN
        bne :+
        jmp settings_down
:       cpx #KEY_UP
        bne :+
        jmp settings_up
:       rts

; Returns in X the key whose window holds key_code, or 0.
key_decode:
        ldx key_windows
        beq @done
@next:  txa
        asl a
        tay
        lda key_windows,y       ; highest
        cmp key_code
        bcc @other
        lda key_code
        cmp key_windows-1,y     ; lowest
        bcs @done
@other: dex
        bne @next
@done:  rts
