#include "cosim/tests/support/program.h"

// Some runs fail, some raise a finding, and one measure never has a value.
static int write_inputs(void **state) {
    (void)state;
    scratch_write_text("knob.csv", "time,knob\n0,1\n0.001,2\n");
    scratch_write_json(
        "s.json",
        "{'duration':'2ms', 'mcu':{'chip':'nt6861','firmware':'none'},"
        "'board':{'circuit':['R1 AD1 out 30k','R2 out 0 10k']},"
        "'tolerances':{'supply':'15%%'},"
        "'events':[{'at':0,'drive':'AD1','file':'knob.csv'}],"
        "'measure':{'out':{'voltage':'out','expect':[0.48,null]},"
        " 'none':{'frequency':'SDA'}, 'share':{'duty':'SDA'}, 'dac':{'register':'DACH0'}}}");
    return 0;
}

static void make_shard(const char *flags, int number, int count, const char *folder) {
    assert_in_range(
        monsim("sweep s.json %s --shard %d/%d --out %s", flags, number, count, folder).status, 0,
        1);
}

static void assert_merge_is_whole(const char *flags, const char *shards) {
    const ShellResult whole =
        monsim("sweep s.json %s --csv whole.csv --plot whole.svg --out whole", flags);
    const ShellResult merged =
        monsim("sweep merge %s --csv merged.csv --plot merged.svg --out merged", shards);
    assert_string_equal(merged.err, "");
    assert_string_equal(merged.out, whole.out);
    assert_int_equal(merged.status, whole.status);
    assert_int_equal(shell("cmp whole.csv merged.csv && cmp whole.svg merged.svg && cmp "
                           "whole/sweep.json merged/sweep.json")
                         .status,
                     0);
}

static void merged_shards_are_the_whole_sweep(void **state) {
    (void)state;
    static const char *const FLAGS[] = {
        "--runs 50 --seed 9007199254740993", "--corners --strict", "--vary board.vdd=4,5",
        "--runs 7 --distribution normal --vary 'board.circuit[2]=C1 out 0 1n,R3 out 0 1meg'"};
    for (size_t i = 0; i < COUNT_OF(FLAGS); i++) {
        for (int number = 1; number <= 3; number++) {
            make_shard(FLAGS[i], number, 3, "three");
        }
        assert_merge_is_whole(FLAGS[i], "three/shard-[23]* three/shard-1*");
    }
}

static void gnu_parallel_runs_the_shards(void **state) {
    (void)state;
    require_program("parallel");
    shell("HOME=$PWD parallel -q " MONSIM
          " sweep s.json --runs 60 --jobs 1 --shard {}/4 ::: 1 2 3 4");
    assert_merge_is_whole("--runs 60", "out/s");
}

static void a_shard_survives_being_carried(void **state) {
    (void)state;
    make_shard("", 1, 2, "here");
    shell("mkdir -p far && cp s.json knob.csv far");
    monsim("sweep far/s.json --shard 2/2 --out far");
    shell("(printf '\\357\\273\\277'; sed 's/$/\\r/' far/shard*) > carried.txt; rm -r far");
    assert_merge_is_whole("", "carried.txt here");
}

static void missing_and_repeated_shards_are_refused(void **state) {
    (void)state;
    make_shard("", 1, 4, "some");
    make_shard("", 3, 4, "some");
    assert_refused(monsim("sweep merge some"), "2 of the 4 shards are missing: 2,4");
    assert_refused(monsim("sweep merge some some/shard-3-of-4.jsonl"), "shard 3/4 is given twice");
    assert_refused(monsim("sweep merge s.json"), "s.json: this is not a shard file");
    assert_refused(monsim("sweep merge ."), "has no file like shard-1-of-8.jsonl");
}

static void foreign_shards_are_refused(void **state) {
    (void)state;
    static const char *const CASES[][3] = {
        {"true", "--seed 2", "the seed differs"},
        {"true", "--runs 101", "the flags differ"},
        {"true", "--tolerance 1%", "the flags differ"},
        {"true", "--strict", "the flags differ"},
        {"sed -i s/30k/31k/ s.json", "", "the scenario file differs"},
        {"sed -i s/,2/,3/ knob.csv", "", "a file that the scenario reads differs"},
    };
    make_shard("", 1, 2, "ours");
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        shell("%s", CASES[i][0]);
        make_shard(CASES[i][1], 2, 2, "theirs");
        write_inputs(state);
        assert_refused(monsim("sweep merge ours theirs"), CASES[i][2]);
    }
    make_shard("", 2, 3, "thirds");
    assert_refused(monsim("sweep merge ours thirds"), "one of 3 shards, not of 2");
}

static void damaged_shards_are_refused(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"head -c 0", "cut short"},
        {"head -c 100", "cut short"},
        {"head -c 3000", "cut short"},
        {"head -n -1", "cut short"},
        {"head -c -5", "cut short"},
        {"sed 9d", "damaged at line 9"},
        {"sed 9s/0\\\\./1./", "checksum does not match"},
        {"sed '$p'", "more after the shard's end"},
        {"sed '1s/\"format\":1/\"format\":2/'", "reads shards of format 1, not 2"},
    };
    make_shard("", 1, 1, "one");
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        shell("%s one/shard-1-of-1.jsonl > damaged", CASES[i][0]);
        assert_refused(monsim("sweep merge damaged"), CASES[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(merged_shards_are_the_whole_sweep),
        cmocka_unit_test(gnu_parallel_runs_the_shards),
        cmocka_unit_test(a_shard_survives_being_carried),
        cmocka_unit_test(missing_and_repeated_shards_are_refused),
        cmocka_unit_test(foreign_shards_are_refused),
        cmocka_unit_test(damaged_shards_are_refused),
    };
    return cmocka_run_group_tests(tests, write_inputs, NULL);
}
