; Registers and bits of the Weltrend WT6018. The bits have their datasheet names; the datasheet
; only numbers the registers. Most addresses read one thing and write another.

; RW  The duty is the value / 256, at 62.5 kHz. Never write 0.
.repeat 14, channel
.ident(.sprintf("DACH%d", channel)) = channel
.endrepeat

PD      = $0F           ; RW
ENPD    = $10           ;     W   SCL and SDA become PD0 and PD1
PD1OE   = $08           ;     W
PD0OE   = $04           ;     W
PD1     = $02
PD0     = $01

PAEN    = $10           ; W   1 gives a pin of port A its other use
EHO     = $80
EVO     = $40
EDA13   = $20
EDA12   = $10
EDA11   = $08
EDA10   = $04
EDA9    = $02
EDA8    = $01
PA      = $11           ; RW
PBOE    = $12           ; W   1 makes the pin an output
PB      = $13           ; RW
PCOE    = $14           ; W
PC      = $15           ; RW

FREQH   = $16           ; R   F9..F2; reading it starts the other count
FREECON = $16           ; W
ENPAT   = $20           ;     PB3 is PAT during free run
PAT1    = $10           ;     00 cross hatch, 01 white, 10 inverted cross hatch, 11 black
PAT0    = $08
SELF    = $04           ;     free run
H64K    = $02           ;     00 31.1 kHz, 10 64.0 kHz, x1 47.9 kHz
H48K    = $01

SYNCSTS = $17           ; R
H_V     = $80           ;     1 H pulses in 8.192 ms, 0 the field in steps of 32 us
H_POL   = $20           ;     1 for positive pulses
V_POL   = $10
OVF2    = $08
OVF1    = $04
F1      = $02
F0      = $01
SYNCON  = $17           ; W
ENHLF   = $20           ;     PB0 and PB1 are HLFO and HLFI
HALF    = $10
HLFPO   = $08
H_PLUS_V = $04          ;     H+V: separate composite sync
HOP     = $02
VOP     = $01

DDCDAT  = $18           ; RW
DDCSTS  = $19           ; R
DDC2B   = $80
ADDR    = $40           ;     1 the second address, 0 $A0
RW      = $20
START   = $10
STOP    = $08
DDCADR  = $19           ; W   the second address, in bits 7..1; a write lets SCL go
ENACK   = $01

INTSTS  = $1A           ; R   reading it clears EXT
EXT     = $80
TIM     = $40
SYNC    = $20
DDC     = $10
IRQ     = $08           ;     the /IRQ pin is low
TOUT    = $04
FRDY    = $02
INTEN   = $1A           ; W
IEN_X   = $80
IEN_T   = $40
IEN_S   = $20
IEN_D   = $10
EDGE    = $08
RDDC    = $04           ;     holds the DDC interface in reset

TIMER   = $1B           ; RW  counts down in steps of 1.024 ms; reading it clears TOUT
CLRWDT  = $1C           ; W   any value
WDT_KEY = $55

ADCDAT  = $20           ; R   AD1 in bits 7..4, AD0 in bits 3..0
ADCEN   = $20           ; W
ENAD1   = $02
ENAD0   = $01
