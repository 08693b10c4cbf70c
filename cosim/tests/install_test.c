// Builds a clone of the repository, installs and packages it, deletes it, and uses what is left.
#include "cosim/tests/support/program.h"

static const char *const PREFIXES[] = {"installed", "unpacked/usr"};

static void install_once(void) {
#ifdef __SANITIZE_ADDRESS__
    skip(); // the clone is built plainly, so the optimised run has covered this
#endif
    require_program("dpkg-shlibdeps");
    if (shell("test -e '" SOURCE_DIR "/.git'").status != 0) {
        print_message("skipped: the sources are not a git repository\n");
        skip();
    }
    assert_succeeds(shell("test -d unpacked && exit\n"
                          "git clone -q 'file://" SOURCE_DIR "' clone && "
                          "cmake -S clone -B clone/build -DBUILD_TESTING=OFF && "
                          "cmake --build clone/build -j \"$(nproc)\" && "
                          "cmake --install clone/build --prefix \"$PWD/installed\" && "
                          "(cd clone/build && cpack) && mv clone/build/monsim_*.deb monsim.deb && "
                          "rm -rf clone && dpkg-deb --extract monsim.deb unpacked"));
}

static void the_program_does_its_main_job_without_the_checkout(void **state) {
    (void)state;
    install_once();
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++) {
        const char *prefix = scratch_path(PREFIXES[i]);
        const cJSON *result = parse_json(assert_succeeds(
            shell("mkdir job%zu && cd job%zu && '%s/bin/monsim' run --strict --json "
                  "\"$(find '%s' -name wav_replay.json)\" --report",
                  i, i, prefix, prefix)));
        assert_true(pick_bool(result, "passed"));
        assert_true(pick_bool(result, "ddc[0].ok"));
        assert_succeeds(
            shell("cd job%zu && test -s out/wav_replay/report.html && '%s/bin/monsim' init "
                  "mine.json && '%s/bin/monsim' run mine.json",
                  i, prefix, prefix));
        assert_succeeds(
            shell("cd '%s/share' && test -s man/man1/monsim.1* && "
                  "test -s bash-completion/completions/monsim && "
                  "find . -name wt6018.inc | grep . && find . -name nt6862.cfg | grep .",
                  prefix));
    }
}

static void the_package_depends_on_the_libraries_that_it_loads(void **state) {
    (void)state;
    install_once();
    const char *depends = assert_succeeds(shell("dpkg-deb --field monsim.deb Depends"));
    const char *const libraries[] = {"libc6",  "libsndfile1", "libcjson1",
                                     "libzip", "libxcvt0",    "libpng16"};
    for (size_t i = 0; i < COUNT_OF(libraries); i++) {
        assert_contains(depends, libraries[i]);
    }
}

static void a_cmake_project_finds_the_library(void **state) {
    (void)state;
    install_once();
    assert_succeeds(
        shell("mkdir user && cp installed/share/doc/monsim/library-examples/tachometer.c user"));
    scratch_write_text("user/CMakeLists.txt", "cmake_minimum_required(VERSION 3.18)\n"
                                              "project(user C)\n"
                                              "find_package(monsim 0.1 REQUIRED)\n"
                                              "add_executable(shared tachometer.c)\n"
                                              "target_link_libraries(shared monsim::monsim)\n"
                                              "add_executable(static tachometer.c)\n"
                                              "target_link_libraries(static monsim::static)\n");
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++) {
        assert_succeeds(
            shell("cmake -S user -B user%zu '-DCMAKE_PREFIX_PATH=%s' && cmake --build user%zu", i,
                  scratch_path(PREFIXES[i]), i));
        assert_contains(assert_succeeds(shell("user%zu/shared", i)), "1024x768@75: 3.0 V");
        assert_contains(assert_succeeds(shell("user%zu/static", i)), "1024x768@75: 3.0 V");
    }
}

static void pkg_config_finds_the_library(void **state) {
    (void)state;
    install_once();
    for (size_t i = 0; i < COUNT_OF(PREFIXES); i++) {
        assert_contains(
            assert_succeeds(shell(
                "export PKG_CONFIG_PATH=\"$(dirname \"$(find \"$PWD/%s\" -name monsim.pc)\")\" && "
                "cc installed/share/doc/monsim/library-examples/tachometer.c -o by_hand "
                "$(pkg-config --cflags --libs monsim) && "
                "LD_LIBRARY_PATH=\"$(pkg-config --variable=libdir monsim)\" ./by_hand",
                PREFIXES[i])),
            "1024x768@75: 3.0 V");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_program_does_its_main_job_without_the_checkout),
        cmocka_unit_test(the_package_depends_on_the_libraries_that_it_loads),
        cmocka_unit_test(a_cmake_project_finds_the_library),
        cmocka_unit_test(pkg_config_finds_the_library),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
