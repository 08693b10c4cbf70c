; All tables share one stretch of 256 words with the TJMP that reads them.

TONE_HZ = 2000000 / 64          ; the sound generator's clock
G4 = tone((TONE_HZ + 392 / 2) / 392)
C5 = tone((TONE_HZ + 523 / 2) / 523)
D5 = tone((TONE_HZ + 587 / 2) / 587)
E5 = tone((TONE_HZ + 659 / 2) / 659)
C6 = tone((TONE_HZ + 1047 / 2) / 1047)
REST = 0
END = $80

        .align 256
places: .table LOWER + 17 - UPPER, LOWER + 11 - UPPER, 25, 19, 9, 3     ; each digit's first column

; Takes an entry's place in TBR and the accumulator, and gives its byte there.
look_up:
        tjmp

; A row for each column of a glyph, with an entry for each digit. Bit 0 is the top pixel.
        .align 16
glyphs:
        .table $3E, $00, $42, $41, $18, $27, $3C, $01, $36, $06
        .align 16
        .table $41, $42, $61, $49, $14, $45, $4A, $71, $49, $49
        .align 16
        .table $41, $7F, $51, $49, $12, $45, $49, $09, $49, $49
        .align 16
        .table $41, $40, $49, $49, $7F, $45, $49, $05, $49, $29
        .align 16
        .table $3E, $00, $46, $36, $10, $39, $30, $03, $36, $1E
        .align 16

chimes: .table E5, C5, D5, G4, REST, G4, D5, E5, C5, END
beep:   .table C6, END

        .assert (* - 1) / 256 == look_up / 256, "the tables are out of the TJMP's reach"
