; Tunes. Timer0 times them, and the CPU halts in between: STOP would silence the oscillator.

STEP_64_US  = 3                 ; modes of Timer0, at 2 MHz
STEP_1_MS   = 1
CONTACT_STEPS = 80              ; 5 ms
BEAT_STEPS    = 80              ; 82 ms; a note fades over three beats

        .var note, 2            ; the place of the next one among the tables
        .var sound              ; a copy of PSG, which cannot be read

timer0: andi IRQ, ~IRQT0
        ldi IE, IET0
        rtni

wait_for_contacts:
        ldi TM0, STEP_64_US
        ldi TL, lo(-CONTACT_STEPS)
        ldi TH, hi(-CONTACT_STEPS)
        jmp wait

wait_a_beat:
        ldi TM0, STEP_1_MS
        ldi TL, lo(-BEAT_STEPS)
        ldi TH, hi(-BEAT_STEPS)
wait:   andi IRQ, ~IRQT0
        ldi IE, IET0
        halt
        ldi IE, 0
        rtni

play:   lda note + 1
        sta TBR
        lda note
        call look_up
        sta C1L
        lda TBR
        ba3 @end
        sta C1H
        ldi sound, VOL1 | VOL0 | CH1EN
@beat:  sta PSG
        call wait_a_beat
        lda IRQ
        ba3 @second
@fade:  sbim sound, VOL0
        ba3 @beat
        ba2 @beat
        adim note, 1
        bnc play
        adim note + 1, 1
        jmp play
@second:
        call count_second
        jmp @fade
@end:   ldi PSG, 0
        andi IRQ, ~IRQP         ; keys do not count during a tune
        jmp wake
