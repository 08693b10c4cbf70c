; The NT6861's converter codes for the reference ladder: one line a key, lowest code then highest.
        .byte 18, 25    ; menu, 1.69 V
        .byte 27, 34    ; down, 2.38 V
        .byte 37, 46    ; up, 3.21 V
