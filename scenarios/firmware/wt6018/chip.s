.include "wt6018.inc"
