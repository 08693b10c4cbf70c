monsim_room(board BELOW mcu LINKS PkgConfig::XCVT)
