; The NT68P61A's converter codes for the reference ladder: one line a key, lowest code then highest.
        .byte 19, 26    ; menu, 1.69 V
        .byte 28, 35    ; down, 2.38 V
        .byte 38, 47    ; up, 3.21 V
