# `cpack` in the build folder makes a .deb with the program, the library and the manual.
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The monsim maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Runs firmware on an emulated NT6861, NT68P61A, NT6862, WT6018 or NT6616
wired to PWM filters, a key ladder, a VGA source and a DDC host.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

# dpkg cannot see what is loaded on demand. Debian names a library's package after its soname:
# libzip.so.4 is in libzip4, and libpng16.so.16 in libpng16-16.
list(TRANSFORM ON_DEMAND_SONAMES REPLACE "([0-9])\\.so\\." "\\1-" OUTPUT_VARIABLE packages)
list(TRANSFORM packages REPLACE "\\.so\\." "")
list(JOIN packages ", " CPACK_DEBIAN_PACKAGE_DEPENDS)

set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cc65, make")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "ngspice, parallel, sigrok-cli")
include(CPack)
