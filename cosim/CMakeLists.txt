monsim_room(cosim BELOW board LINKS builtin_firmware PkgConfig::CJSON EXCLUDE cli library)
include(report/Report.cmake)

add_subdirectory(cli)
add_subdirectory(library)

if(BUILD_TESTING)
    add_dependencies(cosim_support monsim)
endif()
