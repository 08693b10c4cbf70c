; The Novatek NT68P61A has the registers and bits of the NT6861.

.include "nt6861.inc"
