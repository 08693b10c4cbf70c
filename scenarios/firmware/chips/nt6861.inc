; Registers and bits of the Novatek NT6861, under their datasheet names without spaces.
; A bit marked "low" acts when it is 0. Registers marked W read back as $FF.

PT0     = $00           ; RW  P07..P00
PT1     = $01           ; RW  P16..P10
PT2DIR  = $02           ; W   0 makes the pin an output
PT2     = $03           ; RW  P27..P20
PT3     = $04           ; RW  P31, P30

MDCON   = $05           ; RW
INSEN   = $08           ;     low: insert H pulses during a composite V pulse (W)
HSEL    = $04           ;     low: count H for 8.192 ms rather than for a field (W)
S_C     = $02           ;     1 separate sync, 0 composite
MD1_2   = $01           ;     1 DDC1, 0 DDC2B

HVCON   = $06           ; RW
HCNTOV  = $80           ;     R
VCNTOV  = $40           ;     R
HSYNCI  = $20           ;     R   the level on the pin
VSYNCI  = $10           ;     R
HPOLI   = $08           ;     R   1 for positive pulses
VPOLI   = $04           ;     R
HPOLO   = $02           ;     W
VPOLO   = $01           ;     W

HCNTL   = $07           ; R   12 bits: H pulses in a field or in 8.192 ms
HCNTH   = $08
VCNTL   = $09           ; R   12 bits: the field in steps of 8 us
VCNTH   = $0A

SYNCON  = $0B           ; W
NOHALF  = $80           ;     low: HALFHO repeats HALFHI undivided
ENHALF  = $40           ;     low: P12 and P13 are HALFHO and HALFHI
FRUN    = $10           ;     low: free run
FRFREQ  = $08           ;     1 62.5 kHz, 0 41.7 kHz
HALFPOL = $04
ENH     = $02           ;     low: P07 is HSYNCO
ENV     = $01           ;     low: P06 is VSYNCO

ENDAC   = $0C           ; W   all low
ENAD1   = $80
ENAD0   = $40
ENDK13  = $20
ENDK12  = $10
ENDK11  = $08
ENDK10  = $04
ENDK9   = $02
ENDK8   = $01

AD0REG  = $0D           ; RW  the code is bits 5..0
CEND    = $80           ;     R   low: the conversion has ended
CSTA    = $40           ;     W   low: start one
AD1REG  = $0E           ; R

IEX     = $0F           ; W   1 enables
IRQX    = $10           ; R   1 requests
CLRFLG  = $11           ; W   1 clears
CLRHOV  = $80           ;     CLRFLG only
CLRVOV  = $40           ;     CLRFLG only
INTS    = $20           ;     SCL went low
INTD    = $10           ;     a DDC byte has gone or come
INTA    = $08           ;     address matched
INTR    = $04           ;     base timer
INTE    = $02           ;     rising edge on P16
INTV    = $01           ;     rising edge on VSYNCI

; The datasheet's names for those six bits in each of the three registers.
IEINTS  = INTS
IEINTD  = INTD
IEINTA  = INTA
IEINTR  = INTR
IEINTE  = INTE
IEINTV  = INTV
IRQINTS = INTS
IRQINTD = INTD
IRQINTA = INTA
IRQINTR = INTR
IRQINTE = INTE
IRQINTV = INTV
CLRINTS = INTS
CLRINTD = INTD
CLRINTA = INTA
CLRINTR = INTR
CLRINTE = INTE
CLRINTV = INTV

CLRWDT  = $12           ; W
WDT_KEY = $55           ;     the only value that clears the watchdog

IIADR   = $13           ; W   the second address, in bits 7..1; $A0 always answers
IIDAT   = $14           ; RW  a write lets SCL go
IISTS   = $15           ; RW
START   = $20
STOP    = $10
ENDDC   = $08           ;     low: P30 and P31 are SDA and SCL (W)
TRX     = $04           ;     1 to transmit (W)
RXAK    = $02           ;     low: the host acknowledged (R)

BT      = $16           ; W   counts up; INTR as it passes from $FF to $00
BTCON   = $17           ; W
TBS     = $02           ;     1 counts milliseconds, 0 microseconds
ENBT    = $01           ;     low: run

; RW  The duty is the value / 256, at 31.25 kHz.
.repeat 14, channel
.ident(.sprintf("DACH%d", channel)) = $18 + channel
.endrepeat
