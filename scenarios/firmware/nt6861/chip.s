.include "nt6861.inc"
