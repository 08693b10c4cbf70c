.include "nt6862.inc"
