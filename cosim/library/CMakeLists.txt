# libmonsim, shared and static, and the files through which other projects find it.
add_library(library_objects OBJECT monsim.c callbacks.c)
target_link_libraries(library_objects PRIVATE cosim)
target_compile_definitions(library_objects PRIVATE MONSIM_VERSION="${PROJECT_VERSION}")

# The rooms are joined into one object whose inner symbols are then made local. Otherwise a static
# library would lay names such as `error_set` on the program that links it.
set(rooms cosim builtin_firmware board mcu waveforms)
list(TRANSFORM rooms REPLACE "(.+)" "$<TARGET_FILE:\\1>" OUTPUT_VARIABLE archives)
add_custom_command(OUTPUT joined.o VERBATIM COMMAND_EXPAND_LISTS
    DEPENDS library_objects $<TARGET_OBJECTS:library_objects> ${rooms}
    COMMAND "${CMAKE_LINKER}" -r -o joined.o $<TARGET_OBJECTS:library_objects>
            --start-group ${archives} --end-group
    COMMAND "${CMAKE_OBJCOPY}" --localize-hidden joined.o)
add_custom_target(library_joined DEPENDS joined.o)

set(LIBRARY_NEEDS ${SNDFILE_LDFLAGS} ${CJSON_LDFLAGS} ${XCVT_LDFLAGS} -lpthread -ldl -lm)
list(TRANSFORM LIBRARY_NEEDS REPLACE "^-l" "" OUTPUT_VARIABLE needs)
foreach(kind SHARED STATIC)
    string(TOLOWER ${kind} name)
    add_library(monsim_${name} ${kind} joined.o)
    add_dependencies(monsim_${name} library_joined)
    target_link_libraries(monsim_${name} PRIVATE ${needs})
    target_include_directories(monsim_${name} INTERFACE
        "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>"
        "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
    set_target_properties(monsim_${name} PROPERTIES OUTPUT_NAME monsim LINKER_LANGUAGE C)
endforeach()
set_target_properties(monsim_shared PROPERTIES
    EXPORT_NAME monsim VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_options(monsim_shared PRIVATE -Wl,--as-needed)
set_target_properties(monsim_static PROPERTIES EXPORT_NAME static)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/monsim")
include(CMakePackageConfigHelpers)
write_basic_package_version_file(monsimConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS monsim_shared monsim_static EXPORT monsim)
install(EXPORT monsim NAMESPACE monsim:: FILE monsimConfig.cmake DESTINATION "${package_dir}")
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/monsimConfigVersion.cmake" DESTINATION "${package_dir}")
install(FILES monsim.h TYPE INCLUDE)
install(DIRECTORY examples/ DESTINATION "${CMAKE_INSTALL_DOCDIR}/library-examples")

# Relative to itself, so that the installed tree can be moved.
file(RELATIVE_PATH INCLUDES_FROM_PKGCONFIG "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
     "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(JOIN LIBRARY_NEEDS " " LIBRARY_NEEDS)
configure_file(monsim.pc.in monsim.pc @ONLY)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/monsim.pc"
        DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

add_executable(tachometer examples/tachometer.c)
target_link_libraries(tachometer PRIVATE monsim_shared)

if(BUILD_TESTING)
    foreach(test library_test library_threads_test)
        if(TARGET ${test})
            target_link_libraries(${test} PRIVATE monsim_static)
            add_dependencies(${test} tachometer)
        endif()
    endforeach()
endif()
