; The WT6018's converter codes for the reference ladder: one line a key, lowest code then highest.
        .byte  4,  5    ; menu, 1.69 V
        .byte  7,  8    ; down, 2.38 V
        .byte  9, 11    ; up, 3.21 V
