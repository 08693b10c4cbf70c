monsim_room(cosim BELOW board LINKS PkgConfig::CJSON EXCLUDE cli bench)
if(TARGET builtin_firmware)
    target_link_libraries(cosim PUBLIC builtin_firmware)
endif()

add_subdirectory(cli)

if(BUILD_TESTING)
    add_dependencies(cosim_support monsim)
endif()
