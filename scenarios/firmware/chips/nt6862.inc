; Registers and bits of the Novatek NT6862, under their datasheet names without spaces.
; A bit marked "low" acts when it is 0. Registers marked W read back as $FF.

PT0      = $00          ; RW  P07..P00
PT1      = $01          ; RW  P16..P10
PT2DIR   = $02          ; W   0 makes the pin an output
PT2      = $03          ; RW  P27..P20
PT3      = $04          ; RW  P31, P30
PT4      = $05          ; RW  P41, P40, in the 42-pin package

SYNCON   = $06          ; RW
INSEN    = $08          ;     low: insert H pulses during a composite V pulse
ENHSEL   = $04          ;     low: count H for a fixed time rather than for a field (W)
HSEL     = $02          ;     that time: 0 16.384 ms, 1 32.768 ms
S_C      = $01          ;     1 separate sync, 0 composite

HVCON    = $07          ; RW
ENHOUT   = $80          ;     low: P07 is HSYNCO (W)
ENVOUT   = $40          ;     low: P06 is VSYNCO (W)
HSYNCI   = $20          ;     R   the level on the pin
VSYNCI   = $10          ;     R
HPOLI    = $08          ;     R   1 for positive pulses
VPOLI    = $04          ;     R
HPOLO    = $02
VPOLO    = $01

HCNTL    = $08          ; R   12 bits: H pulses in a field or in the fixed time
HCNTH    = $09          ; RW
HCNTOV   = $80          ;     R
CLRHOV   = $80          ;     W
VCNTL    = $0A          ; R   14 bits: the field in steps of 8 us
VCNTH    = $0B          ; RW
VCNTOV   = $80          ;     R
CLRVOV   = $80          ;     W

FREECON  = $0C          ; W
ENPAT    = $80          ;     low: P14 is PATTERN during free run
PAT0     = $40          ;     which pattern
FREQ2    = $04          ;     000 31.2 kHz, 001 44.4, 010 62.5, 011 80, 100 90.9, 111 no free run
FREQ1    = $02
FREQ0    = $01

HALFCON  = $0D          ; W
ENHALF   = $80          ;     low: P12 and P13 are HALFO and HALFI
NOHALF   = $40          ;     low: HALFO repeats HALFI undivided
HALFPOL  = $20

AUTOMUTE = $0E          ; W   what raises INTMUTE
ENHDIFF  = $80          ;     low: two H counts that differ by more than HDIFFVL
ENPOL    = $40          ;     low: a change of polarity
ENOVER   = $20          ;     low: a counter's overflow
HDIFFVL  = $0F

ENDAC    = $0F          ; W   all low
ENDK12   = $20
ENDK11   = $10
ENDK10   = $08
ENDK9    = $04
ENDK8    = $02
ENDK7    = $01

ENADC    = $10          ; W   all low
CSTA     = $80          ;     start a conversion
ENADC3   = $08
ENADC2   = $04
ENADC1   = $02
ENADC0   = $01
AD0REG   = $11          ; R   the code is bits 5..0
AD1REG   = $12
AD2REG   = $13
AD3REG   = $14

NMIPOLL  = $16          ; RW  1 requests; write 1 to clear
IENMI    = $18          ; RW  1 enables
INTE0    = $02
INTMUTE  = $01

IRQPOLL  = $17          ; R   bit n: IRQn holds a request
IEIRQ0   = $19          ; RW  1 enables
IEIRQ1   = $1A
IEIRQ2   = $1B
IRQ0     = $1C          ; RW  1 requests; write 1 to clear
IRQ1     = $1D
IRQ2     = $1E

; Groups 0 and 1 belong to the DDC channels. The datasheet appends the channel's number.
INTS     = $20          ;     SCL went low in DDC1
INTA     = $10          ;     address matched
INTTX    = $08          ;     the transmit buffer is empty
INTRX    = $04          ;     the receive buffer is full
INTNAK   = $02          ;     no acknowledge
INTSTOP  = $01
; Group 2.
INTADC   = $08
INTV     = $04
INTE1    = $02
INTMR    = $01

TRIGGER  = $1F          ; RW  1 for the rising edge
INTVR    = $04
INTE1R   = $02
INTE0R   = $01

CLRWDT   = $20          ; W
WDT_KEY  = $55          ;     the only value that clears the watchdog

CH0ADDR  = $21          ; W   the second address, in bits 7..1; $A0 always answers
CH0TXDAT = $22          ; W
CH0RXDAT = $23          ; R
CH0CON   = $24          ; RW
CH0CLK   = $25          ; W
CH1ADDR  = $26
CH1TXDAT = $27
CH1RXDAT = $28
CH1CON   = $29
CH1CLK   = $2A
; CHnCON
ENDDC    = $80          ;     low: the channel has its pins (W)
MD1_2    = $40          ;     1 DDC1, 0 DDC2B (W)
SRW      = $20          ;     the direction asked for (R)
START    = $10
STOP     = $08
TXACK    = $02          ;     low: acknowledge what is received (W)
; CHnCLK
MODE     = $80          ;     low: master
MRW      = $40          ;     the master's direction: 1 reads
RSTART   = $20          ;     low: repeated start
DDC2BR   = $07          ;     the clock is 400 kHz / 2^DDC2BR

BT       = $2E          ; W   counts up; INTMR as it passes from $FF to $00
BTCON    = $2F          ; W
BTCLK    = $02          ;     1 counts milliseconds, 0 microseconds
ENBT     = $01          ;     low: run

; RW  The duty is the value / 256, at 62.5 kHz. $37 is a hole between DACH6 and DACH7.
.repeat 13, channel
.ident(.sprintf("DACH%d", channel)) = $30 + channel + (channel >= 7)
.endrepeat
