; Never sleeps: it counts in decimal through the LCD RAM, while Timer0 changes two tones 16 times a
; second. For a quarter of the time, the second channel is noise.

        .var step
        .var saved
        .var count

        jmp reset
        nop
        jmp timer0

reset:  ldi step, 0
        ldi count, 0
        ldi BTM, 1
        ldi TM0, 2
        ldi TL, lo(-244)
        ldi TH, hi(-244)
        ldi C2L, 1
        ldi P2, 1
        ldi PSG, VOL1 | VOL0 | CH2EN | CH1EN
        ldi DPH, 6
        ldi DPM, 0
        ldi DPL, 0
        ldi IE, IET0
busy:   adim count, 7
        daa count
        call draw
        adim DPL, 1
        bnc busy
        adim DPM, 1
        jmp busy

draw:   eor count
        sta INX
        rtni

timer0: sta saved
        andi IRQ, ~IRQT0
        adim step, 1
        call melody
        sta C1L
        sta C2MH
        lda TBR
        sta C1H
        sbi step, 12
        lda TBR
        bnc @second
        ori TBR, C2M
@second:
        sta C2H
        ldi IE, IET0
        lda saved
        rtni

        .align 256
notes:  .table tone(61), tone(54), tone(49), tone(46), tone(41), tone(36), tone(32), tone(31)
        .table tone(27), tone(24), tone(23), tone(20), tone(24), tone(31), tone(41), tone(49)
melody: ldi TBR, hi(notes)
        lda step
        tjmp
