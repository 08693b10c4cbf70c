cmake_minimum_required(VERSION 3.18)
project(monsim VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Co-simulator of a 1990s CRT monitor board")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(MONSIM_SANITIZE "" CACHE STRING "Value for -fsanitize=, such as address,undefined")
set(MONSIM_DATA_DIR "${PROJECT_SOURCE_DIR}/../shared/data" CACHE PATH
    "Public test data; the tests that need it skip where it is absent")

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_C_FLAGS_RELEASE "-O2")

# Fused multiply-add would make the last digit of a voltage depend on the processor.
add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
                    -Werror -ffp-contract=off)
add_compile_definitions(_XOPEN_SOURCE=700 _FILE_OFFSET_BITS=64)
include_directories("${PROJECT_SOURCE_DIR}")
if(MONSIM_SANITIZE)
    add_compile_options(-O1 -g1 -fsanitize=${MONSIM_SANITIZE} -fno-sanitize-recover=all
                        -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${MONSIM_SANITIZE})
endif()

include(GNUInstallDirs)
include(CTest)
include(cmake/Rooms.cmake)
include(cmake/Embed.cmake)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(SNDFILE REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)
pkg_check_modules(ZIP REQUIRED IMPORTED_TARGET libzip)
pkg_check_modules(XCVT REQUIRED IMPORTED_TARGET libxcvt)
pkg_check_modules(PNG REQUIRED IMPORTED_TARGET libpng)
if(BUILD_TESTING)
    pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
endif()

add_subdirectory(waveforms)
add_subdirectory(mcu)
add_subdirectory(board)
add_subdirectory(scenarios)
add_subdirectory(cosim)

include(cmake/Package.cmake)
