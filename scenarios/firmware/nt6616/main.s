; A clock for the NT6616, on a panel of 33 by 16. It starts at 12:00:00 and wakes once a second.
; Any key plays a tune; "hour" and "minute" also set the time, and their tune is one short note.
;
; All work is done inside the interrupt, with interrupts off. So nothing can slip in between a test
; and the STOP, and the main loop has no accumulator to save.

KEY_TUNE   = %0001              ; port B, low while pressed
KEY_HOUR   = %0010
KEY_MINUTE = %0100
EVERY_SECOND = 2                ; a mode of the base timer

        .var seconds, 2         ; decimal digits, the units first
        .var minutes, 2
        .var hours, 2
        .var key                ; the keys that are being served

        jmp reset
        jmp wake                ; base timer
        jmp timer0
        nop
        jmp wake                ; port B

reset:  ldi LCDOFF, 1
        ldi BTL, 0
        ldi BTH, 0
        ldi BTM, HVL | EVERY_SECOND     ; heavy load helps the crystal start
        ldi seconds, 0
        ldi seconds + 1, 0
        ldi minutes, 0
        ldi minutes + 1, 0
        ldi hours, 2
        ldi hours + 1, 1
        ldi key, 0
        call clear_panel
        call draw_time
        ldi LCDMODE, COMSE
        ldi LCDOFF, 0
        ldi IE, IEBT | IEP
sleep:  stop
        jmp sleep

wake:   lda IRQ
        ba3 @second
        ba0 serve_keys
        ldi IE, IEBT | IEP
        rtni
@second:
        call count_second
        jmp wake

serve_keys:
        call wait_for_contacts
        andi IRQ, ~IRQP
        ldi key, KEY_TUNE | KEY_HOUR | KEY_MINUTE
        eor PORTB
        andm key
        baz wake                ; a release bounces too
        ba1 @hour
        ba2 @minute
        ldi note, lo(chimes)
        ldi note + 1, hi(chimes)
        jmp play
@hour:  call next_hour
        jmp @set
@minute:
        ldi seconds, 0
        ldi seconds + 1, 0
        call next_minute
@set:   call draw_time
        ldi note, lo(beep)
        ldi note + 1, hi(beep)
        jmp play

count_second:
        andi IRQ, ~IRQBT
        ldi BTM, EVERY_SECOND   ; the crystal is running by now
        adim seconds, 1
        daa seconds
        bnc draw_time
        adim seconds + 1, 1
        sbi seconds + 1, 6
        bnz draw_time
        sta seconds + 1
        call next_minute
        bnz draw_time
        call next_hour
        jmp draw_time

; The accumulator is 0 after a full hour.
next_minute:
        adim minutes, 1
        daa minutes
        bnc @done
        adim minutes + 1, 1
        sbi minutes + 1, 6
        bnz @done
        sta minutes + 1
@done:  rtni

next_hour:
        adim hours, 1
        daa hours
        bnc @check
        adim hours + 1, 1
@check: sbi hours, 4
        bnz @done
        sbi hours + 1, 2
        bnz @done
        sta hours
        sta hours + 1
@done:  rtni

        .include "panel.s"
        .include "tune.s"
        .include "tables.s"
