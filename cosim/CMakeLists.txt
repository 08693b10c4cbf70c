monsim_room(cosim BELOW board LINKS builtin_firmware PkgConfig::CJSON EXCLUDE cli bench)

add_subdirectory(cli)

if(BUILD_TESTING)
    add_dependencies(cosim_support monsim)
endif()
