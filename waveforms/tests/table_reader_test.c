#include "waveforms/tests/support/captures.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const CaptureOptions PLAIN = {0};

static const char *table(const char *text) {
    return scratch_write_text("table.csv", text);
}

static const char *names_of(const Loaded *loaded) {
    const char *names = loaded->info.channels[0].name;
    for (size_t i = 1; i < loaded->info.channel_count; i++) {
        names = test_format("%s|%s", names, loaded->info.channels[i].name);
    }
    return names;
}

// Each holds 0.5, 3.25, -1 and 2 V in its last channel, 2 µs apart.
static const char *const LAYOUTS[][2] = {
    {"CH1", "Record Length,4.000000e+00,,  -0.000002000000,   0.50000,\nSample "
            "Interval,2.000000e-06,,   0.000000000000,   3.25000,\nSource,CH1,,   0.000002000000,  "
            "-1.00000,\n,,,   0.000004000000,   2.00000,\n"},
    {"CH1|CH2", "Source,CH1,,0,9,,Source,CH2,,0,0.5,\nYzero,0,,2e-6,8,,Yzero,0,,2e-6,3.25,\n,,,4e-"
                "6,9,,,,,4e-6,-1,\n,,,6e-6,8,,,,,6e-6,2,\n"},
    {"CH1|CH2", "Model,MSO2024\nFirmware Version,1.25\n\nSample Interval,2e-06,2e-06\nRecord "
                "Length,4,4\nVertical "
                "Scale,1,2\n,,\nLabel,,\nTIME,CH1,CH2\n-2.0e-06,7,0.5\n0.0e+00,7,3.25\n2.0e-06,7,-"
                "1\n4.0e-06,7,2\n"},
    {"CH1", "Record Length,Analog:4\nSample Interval,CH1:2.0E-06\nSource,CH1\nVertical "
            "Scale,CH1:1.0\nSecond,Value\n0,0.5\n0.000002,3.25\n0.000004,-1\n0.000006,2\n"},
    {"CH1|CH3", "Source,CH1,CH3\nSecond,Volt,Volt\n0,1,0.5\n2E-6,1,3.25\n4E-6,1,-1\n6E-6,1,2\n"},
    {"Channel 1",
     "#Digilent WaveForms Oscilloscope Acquisition\n#Sample rate: 500000Hz\n#Channel 1: Range: 500 "
     "mV/div Offset: 0 V\n\nTime (s),Channel 1 (V)\n0,0.5\n2e-06,3.25\n4e-06,-1\n6e-06,2\n"},
    {"Kanal A",
     "Zeit;Kanal A\r\n(us);(mV)\r\n\r\n-1,0;500,0\r\n1,0;3.250,0\r\n3,0;-1000\r\n5,0;2000\r\n"},
    {"CH1V", "CH1V,t0 =-1e-3, tInc = 2e-06,\n0.5,,\n3.25,,\n-1,,\n2,,\n"},
    {"CH1", "X,CH1,Start,Increment,\nSequence,Volt,-3e-07,2e-06\n0,0.5,\n1,3.25,\n2,-1,\n3,2,\n"},
    {"CH1_Voltage", "Channel  :,CH1\nProbe attenuation :,10X\nTime interval "
                    ":,2.00000uS\n\nindex,CH1_Voltage(mV)\n1,500\n2,3250\n3,-1000\n4,2000\n"},
    {"CH1", "Memory Length,4,\nSource,CH1,\nSampling Period,2.0e-06,\nWaveform "
            "Data,\n0.5,\n3.25,\n-1,\n2,\n"},
    {"Ampl", "LECROYWR,1,Waveform\nSegments,1,SegmentSize,4\n#1,01-Jan-2020 "
             "10:00:00,0\nTime,Ampl\n0,0.5\n2e-6,3.25\n4e-6,-1\n6e-6,2\n"},
    {"I|U", "Time,I,U\ns,Ampere,-\n0,1,0.5\n2e-6,1,3.25\n4e-6,1,-1\n6e-6,1,2\n"},
    {"CH1", "\"t / µs\";\"CH1 / mV\"\n0;500\n2;3250\n4;-1000\n6;2000\n"},
    {"CH1", "#CHANNEL:CH1\n#CLOCK=0.000002000S\n#SIZE=4\n#UNITS:V\n\n0.5\n3.25\n-1\n2\n"},
    {"1",
     "#timebase=2000(ns)\n,#voltbase=500000(uV)\n#size=4\n0,0.5\n2E-6,3.25\n4E-6,-1\n6E-6,2\n"},
    {"C1", "in s,C1 in V\n0,0.5\n2e-6,3.25\n4e-6,-1\n6e-6,2\n"},
    {"ch1", "nr,time,ch1\n0,0,0.5\n1,2e-6,3.25\n2,4e-6,-1\n3,6e-6,2\n"},
    {"v(out)", " time   v(out)\n 0.0   0.5\n 2e-6  3.25\n 4e-6  -1\n 6e-6  2\n"},
    {"1", "0\t0.5\n2e-6\t3.25\n4e-6\t-1\n6e-6\t2"},
    {"a, b", "My capture\n2024\n\"time_us\",\"a, "
             "b\"\n\"0\",\"0,5\"\n\n\"2\",\"3,25\"\n,\n\"4\",\"-1\"\n\"6\",\"2\"\nEnd of data\n"},
    {"CH1|CH2",
     "\"Header "
     "Size\",5\n\"TraceName\",\"CH1\",\"CH2\"\n\"VUnit\",\"V\",\"mV\"\n\"HResolution\",2E-06,2E-"
     "06\n\"Date\",\"2020/01/01\",\"2020/01/01\"\n\n,7,500\n,5,3250\n,7,-1000\n,5,2000\n"},
    {"Channel 1", ",Channel 1\nPoints:,4\nXInc:,2E-06\nYUnits:,Volt\nTime Tags (Channel 1),Channel "
                  "1\n0,0.5\n2E-06,3.25\n4E-06,-1\n6E-06,2\n"},
    {"CH1|CH2",
     "Source,CH1,Source,CH2,\nVertical Units,V,Vertical Units,V,\nWaveform Data,,Waveform "
     "Data,,\n0,7,0,0.5,\n2e-6,5,2e-6,3.25,\n4e-6,7,4e-6,-1,\n6e-6,5,6e-6,2,\n"},
    {"Voltage_0",
     "Delta_X\t2E-6\nX_Value\tVoltage_0\tComment\n0\t0.5\n2E-6\t3.25\n4E-6\t-1\n6E-6\t2\n"},
    {"1|2", "Sample Rate: 500000 Hz. Values are linear.\nLength: 4 "
            "samples.\n\n7\t0.5\n5\t3.25\n7\t-1\n5\t2\n"},
    {"1|2", "; Sample Rate 500000\n; Channels 2\n 0 7 0.5\n 2e-6 5 3.25\n 4e-6 7 -1\n 6e-6 5 2\n"},
    {"1", "#CLOCK=2us\n#UNITS:mV\n500\n3250\n-1000\n2000\n"},
    {"on|v", "time,on,v\n0,True,0.5\n2e-6,FALSE,3.25\n4e-6,true,-1\n6e-6,False,2\n"},
    {"v", "note,time,v\nfirst try,0,0.5\n,2e-6,3.25\n,4e-6,-1\n,6e-6,2\n"},
    {"a", "Units,s,mV\ntime,a\n0,500\n2e-6,3250\n4e-6,-1000\n6e-6,2000\n"},
    {"v", "x,v,note\n0,0.5,began\n2e-6,3.25,4:06:09\n4e-6,-1\n6e-6,2,done\n"},
    {"CH1", "时间（us）,CH1（mV）\n0,500\n2,3250\n4,-1000\n6,2000\n"},
    {"1", "0s,500mV\n2us,3.25V\n4us,-1V\n6us,2V\n"},
    {"=v", "time,'=v\n1700000000.000000,0.5\n1700000000.000002,3.25\n1700000000.000004,-"
           "1\n1700000000.000006,2\n"},
    {"v", "Time "
          "[s],v\n2024-02-29T23:59:59.999998Z,0.5\n2024-03-01T00:00:00Z,3.25\n2024-03-01T01:00:00."
          "000002+01:00,-1\n2024-03-01 00:00:00.000004,2\n"},
};

static void every_layout_gives_the_same_signal(void **state) {
    (void)state;
    static const double expected[] = {0.5, 3.25, -1, 2};
    setlocale(LC_ALL, "de_DE.UTF-8"); // where it is installed
    for (size_t i = 0; i < COUNT_OF(LAYOUTS); i++) {
        const Loaded loaded = load_capture(table(LAYOUTS[i][1]), PLAIN);
        assert_string_equal(test_format("%zu: %s, %zu rows at %.0f", i, names_of(&loaded),
                                        loaded.rows, loaded.info.rate),
                            test_format("%zu: %s, 4 rows at 500000", i, LAYOUTS[i][0]));
        assert_memory_equal(loaded.values[loaded.info.channel_count - 1], expected,
                            sizeof expected);
    }
    setlocale(LC_ALL, "C");
}

static void a_list_of_changes_keeps_its_times(void **state) {
    (void)state;
    const char *path =
        table("Time[s], Channel 7\n-0.001, 1\n0.000000125, 0\n0.000004, 1\n0.0000041, 0\n0.5, 1\n");
    const Loaded loaded = load_capture(path, PLAIN);
    assert_true(loaded.info.channels[0].logic && loaded.info.rate == 0);
    assert_near(loaded.info.start_seconds, -0.001, 0);
    assert_int_equal(loaded.times[1], MILLISECOND + 125 * NANOSECOND);
    assert_int_equal(loaded.info.duration, 501 * MILLISECOND);
    assert_contains(load_failure(path, (CaptureOptions){.rate = 1e6}), "leave out --rate");
}

static void channels_packed_into_a_number_are_taken_apart(void **state) {
    (void)state;
    static const char *const FILES[][2] = {
        {"D1", "Time[s], Data[Hex]\n0.0, 10\n0.1, 1A\n0.3, F\n"},
        {"D1", "Time[s], Data[Bin]\n0.0, 10000\n0.1, 11010\n0.3, 1111\n"},
        {"D9", "x-axis,D8-D15\nsecond,\n0.0,16\n0.1,26\n0.3,15\n"},
        {"D1", "#Logic Analyzer Raw Data\n\nTime (s),Data\n0.0,16\n0.1,26\n0.3,15\n"},
    };
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        const Loaded loaded = load_capture(table(FILES[i][1]), PLAIN);
        assert_int_equal(loaded.info.channel_count, 8);
        assert_string_equal(loaded.info.channels[1].name, FILES[i][0]);
        assert_memory_equal(loaded.values[1], ((double[]){0, 1, 1}), 3 * sizeof(double));
        assert_memory_equal(loaded.values[4], ((double[]){1, 1, 0}), 3 * sizeof(double));
    }
    assert_int_equal(load_capture(table("Time,Data\n0.0,16\n0.1,26\n"), PLAIN).info.channel_count,
                     1);
    assert_contains(load_failure(table("Time[s],Data[Hex]\n0.0,1\n0.1,G\n0.2,1\n"), PLAIN),
                    "line 3: column 2");
}

// At 12 MHz sigrok counts 83 ns a sample, which is 0.4 % short.
static void sigrok_times_count_samples(void **state) {
    (void)state;
    const char *const labels[] = {"Time", "nanoseconds"};
    for (size_t i = 0; i < COUNT_OF(labels); i++) {
        const char *text = test_format(
            "; Channels (1/8): D0\n; Samplerate: 12 MHz\n%s,logic\n83,0\n166,1\n1079,0\n",
            labels[i]);
        const Loaded loaded = load_capture(table(text), PLAIN);
        assert_string_equal(names_of(&loaded), "D0");
        assert_int_equal(loaded.times[2], MICROSECOND);
    }
}

static void check_times_printed_with(int digits, double start) {
    FILE *file = fopen(scratch_path("coarse.csv"), "w");
    fputs("time,v\n", file);
    for (int n = 0; n < 5000; n++) {
        fprintf(file, "%.*e,%d.5\n", digits - 1, start + n / 250e3, n / 700);
    }
    fclose(file);
    const Loaded loaded = load_capture(scratch_path("coarse.csv"), PLAIN);
    assert_true(loaded.info.rate == 250e3 && loaded.rows == 5000);
    for (size_t n = 0; n < 5000; n++) {
        assert_near(loaded.values[0][n], floor((double)n / 700) + 0.5, 0);
    }
}

static void coarsely_printed_times_still_give_the_rate(void **state) {
    (void)state;
    check_times_printed_with(5, 0.1);
    check_times_printed_with(3, 0);
}

static void gaps_and_over_range_are_filled_and_noted(void **state) {
    (void)state;
    const Loaded loaded =
        load_capture(table("t,a\n0.0,\n0.1,2\n0.2,\n0.3,∞\n0.4,4\n0.5,-9.9E+37\n"), PLAIN);
    assert_memory_equal(loaded.values[0], ((double[]){2, 2, 2, 4, 4, 2}), 6 * sizeof(double));
    assert_contains(loaded.info.note, "over range");
    assert_contains(loaded.info.note, "empty cells");
}

static void faults_name_their_place_and_remedy(void **state) {
    (void)state;
    static const char *const faults[][2] = {
        {"a,b\n1.5,2\n0.5,2\n1.5,3\n", "no time base; give the sample rate with --rate"},
        {"0,1\n0,1\n1,1\n1,0\n", "--rate"},
        {"index,v\n0,1.5\n1,2\n2,1\n", "--rate"},
        {"time,v\n0,1.5\n0,2\n0,1\n", "--rate"},
        {"time,v\n0,1\n0.1,NaN\n0.2,1\n", "line 3: column 2: \"NaN\" is not a finite number"},
        {"time,v\n0,1\n0.1,2\n0.2,x\n0.3,1\n0.4,1\n", "line 4: column 2: \"x\" is not a number"},
        {"time,v\n0,1\n0.1,2\nbad,row\n0.3,1\n0.4,1\n", "line 4: text stands"},
        {"time,v\n0,1\n0.2,2\n0.1,1\n", "line 4: time goes back"},
        {"time,a,b\n0,1,2\n0.1,2,3\n0.2,1", "truncated: line 4 breaks off"},
        {"time,a,b\n0,1,2\n0.1,2\n0.2,1,3\n", "line 3: this row has 2 cells"},
        {"time,v\n0,000,1,5\n0,001,2,5\n", "decimal mark"},
        {"time;v\n0.5;1.5\n0.6;1,234\n", "ambiguous"},
        {"t (us);v\n998;1,5\n999;2,5\n1.000;1,5\n", "\"1.000\" is ambiguous"},
        {"Frequency (Hz),dBV\n100,-3\n200,-6\n", "spectrum"},
        {"Time;A\n(мс);(В)\n0,1;2\n0,2;3\n0,3;2\n", "\"мс\" is not a known unit of time"},
        {"time,v\nn/a,1\n0.1,2\n0.2,1\n0.3,1\n", "line 2: column 1: \"n/a\" is not a number"},
        {"time,v\n", "no samples"},
        {"", "empty"},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        assert_contains(load_failure(table(faults[i][0]), PLAIN), faults[i][1]);
    }
    assert_int_equal(load_capture(table(faults[0][0]), (CaptureOptions){.rate = 1e3}).times[2],
                     2 * MILLISECOND);
    assert_int_equal(load_capture(table(faults[8][0]), (CaptureOptions){.partial = true}).rows, 2);
}

typedef struct {
    const char *file, *names;
    double rate, start, duration;
    int first_line, first_column; // for awk
} Export;

// The rates and times are read off the files' own first and last rows.
static const Export EXPORTS[] = {
    {"keysight.csv", "1|2", 1e9, -1e-6, 2e-6, 3, 2},
    {"picoscope.csv", "Channel A", 1 / 1.28e-6, -0.34927999e-3, 1997 * 1.28e-6, 4, 2},
    {"picoscope_german.txt", "Kanal A|Kanal B", 1 / 2.62144e-3, -52.95434967e-3, 50 * 2.62144e-3, 4,
     2},
    {"rigol_DS1052E.csv", "CH 1|CH 2", 500e6, 0, 1984 * 2e-9, 17, 2},
    {"rigol_DS1054Z-A.csv", "CH1|CH2|CH3|CH4", 2e9, -3e-7, 6e-7, 3, 2},
    {"rigol_DS1102E-D.csv", "CH1|CH2", 500e3, -5.9999997e-4, 1.2e-3, 3, 2},
    {"rigol_DS1204B-F.csv", "CH2|CH4", 250e3, -1.6384e-2, 1998 * 4e-6, 3, 2},
    {"saleae_iso_times.csv", "SER|CLK|RCK", 0, 0, 0.211260550 - 0.197352115, 2, 2},
    {"sigrok.csv", "scl|sda", 1e6, 0, 13.4e-3, 6, 1},
    {"sigrok_with_time.csv", "scl|sda", 1e6, 0, 13.4e-3, 6, 2},
};

static void real_exports_hold_what_awk_finds_in_them(void **state) {
    (void)state;
    for (const Export *export = EXPORTS; export < EXPORTS + COUNT_OF(EXPORTS); export ++) {
        const char *path = data_path(test_format("exports/%s", export->file));
        const Loaded loaded = load_capture(path, PLAIN);
        assert_string_equal(names_of(&loaded), export->names);
        assert_near(loaded.info.rate, export->rate, 1e-7 * export->rate);
        assert_near(loaded.info.start_seconds, export->start, 1e-15);
        assert_near(time_to_seconds(loaded.info.duration), export->duration,
                    1e-7 * export->duration);
        for (size_t k = 0; k < loaded.info.channel_count; k++) {
            char *next = shell("LC_ALL=C awk -F'[,\\t]' 'NR >= %d {print $%zu}' %s",
                               export->first_line, (size_t) export->first_column + k, path)
                             .out;
            for (int64_t n = 0; next[strspn(next, "\r\n")] != '\0'; n++) {
                const Picoseconds at =
                    export->rate > 0 ? sample_time(loaded.info.rate, n) : loaded.times[n];
                assert_near(loaded_value(&loaded, k, at), strtod(next, &next), 0);
            }
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_layout_gives_the_same_signal),
        cmocka_unit_test(a_list_of_changes_keeps_its_times),
        cmocka_unit_test(channels_packed_into_a_number_are_taken_apart),
        cmocka_unit_test(sigrok_times_count_samples),
        cmocka_unit_test(coarsely_printed_times_still_give_the_rate),
        cmocka_unit_test(gaps_and_over_range_are_filled_and_noted),
        cmocka_unit_test(faults_name_their_place_and_remedy),
        cmocka_unit_test(real_exports_hold_what_awk_finds_in_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
