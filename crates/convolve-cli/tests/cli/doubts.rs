//! Files that could be misread. Each is read right, or refused.

use crate::support::*;

#[test]
fn titles_that_cannot_be_data_are_skipped_and_reported() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("Run 3, day 2\n12 samples\nvolts\n1\n2", "", &["line 1", "line 2", "line 3"]),
        ("Readings\n\nch1\n[mV]\n1\n2", "", &["line 1", "line 3", "line 4"]),
        ("PM2.5\n1\n2", "", &["line 1"]),
        ("Run 3, day 2\nv\n1\n2", "--column v", &["line 1"]),
        ("time,v\ns,V\n0,1\n1,2", "--column v", &["line 2", "`s,V`"]),
        ("time,O2\ns,%\n0,1\n1,2", "--column 2", &["line 2"]),
        ("Sales,\n0,1\n1,2", "--column 2", &["line 1"]),
        (",,\nt,v\n,\n0,1\n\n1,2\n,\n,", "--column 2", &["line 2"]),
        ("note,v\na;1,1\nc;2,2", "--column 2", &["line 1"]),
    ];
    for (file, options, parts) in cases {
        println!("{file:?}");
        run_on(file, "1", options).gives_and_says("1|2", &[&["a: ", "skipped", "--skip"], *parts].concat());
        run_on(file, "1", &format!("{options} --quiet")).gives("1|2");
    }
}

#[test]
fn lines_that_may_be_data_are_not_dropped() {
    let cases: &[(&str, &str, usize)] = &[
        ("O.25\n1\n2", "", 1),
        ("l5\n1\n2", "", 1),
        ("ERR\n1\n2", "", 1),
        ("v\nERR\n1\n2", "", 2),
        ("v\nbroken\n1\n2", "", 2),
        ("Run 3\nOVLD\n1\n2", "", 2),
        ("t,v\n,oops\n0,1\n1,2", "--column v", 2),
        ("t,v\nERR,ERR\n0,1\n1,2", "--column v", 2),
        ("t,v\nERR,ERR\n0,1\n1,2", "--column 2", 2),
        ("a,v\n1,1\n,\n3,2", "--column v", 3),
        ("a\tv\n1\t1\n\t\n3\t2", "--column v", 3),
        ("1,\n,\n2,", "", 2),
        ("id,v\n#p,9\nq,1\nr,2", "--column v", 2),
        ("id,v\n1,1\n#2,9\n3,2", "--column v", 3),
    ];
    for (file, options, line) in cases {
        println!("{file:?}");
        run_on(file, "1", &format!("{options} --quiet")).fails(1, &[&format!("a: line {line}:"), "--odd-rows skip"]);
        run_on(file, "1", &format!("{options} --quiet --odd-rows skip")).gives("1|2");
    }
    for file in ["Jan,\nFeb,1\nMar,2", "Jan\nFeb 1\nMar 2", "Jan,ERR\nFeb,1\nMar,2", "Jan,3,x\nFeb,1\nMar,2"] {
        run_on(file, "1", "--column 2").fails(1, &["line 1", "--skip 1"]);
        run_on(file, "1", "--column 2 --skip 1").gives("1|2");
    }
    run_on("id,v\n#p,9\nq,1", "1", "--column v --odd-rows keep").gives("9|1");
    run_on("id,v\n# p,9\nq,1", "1", "--column v").gives("1");
}

#[test]
fn skip_says_it_outright() {
    run_on("2020 run\n7\n1\n2", "x\ny\n3", "--skip 2").gives("3|6");
    run_on("2020 2021\n1 2\n3 4", "1", "--skip-a 1").gives("1 2|3 4");
    let explained = run_on("1;2\n3;4.5", "1", "--explain").error;
    assert!(explained.contains("read a: shape [2, 2], floats, text, separator semicolon"), "{explained}");
}

#[test]
fn lines_that_may_not_be_data_are_not_used() {
    let cases: &[(&str, usize, &str)] = &[
        (",9\n0,1\n1,2", 1, "9|1|2"),
        ("name,9,2021\na,1,3\nb,2,6", 1, "9|1|2"),
        ("Sample rate,9\n0,1\n1,2", 1, "9|1|2"),
        ("t,v\nGain,9\n0,1\n1,2", 2, "9|1|2"),
        ("t,v\na,1\nb,2\nTotal,3", 4, "1|2|3"),
        ("t,v\na,1\nb,2\n,3", 4, "1|2|3"),
        ("t,v\n2026-01-01,1\n2026-01-02,2\nAll,3", 4, "1|2|3"),
        ("t;v\na;1\n\"Subtotal (a)\";9\nb;2", 3, "1|9|2"),
    ];
    for (file, line, kept) in cases {
        println!("{file:?}");
        run_on(file, "1", "--column 2 --quiet").fails(1, &[&format!("line {line}:"), "--odd-rows keep"]);
        run_on(file, "1", "--column 2 --quiet --odd-rows keep").gives(kept);
        run_on(file, "1", "--column 2 --quiet --odd-rows skip").gives("1|2");
    }
    for file in ["2026-01-01,1\n2026-01-02,2", "0,1,ok\n1,2,ok", "who,v\nMax,1\nSummer,2"] {
        run_on(file, "1", "--column 2 --quiet").gives("1|2");
    }
}

#[test]
fn numbers_that_may_mean_something_else_are_refused() {
    let octave_pair = "# name: a\n# type: matrix\n 1 2\n\n# name: b\n# type: matrix\n 3 4\n";
    let cases = [
        ("# name: r\n# type: range\n1 10 1\n", "line 2", "1|10|1"),
        (octave_pair, "line 5", "1 2|3 4"),
        ("0012\n01E3", "line 2", "12|1000"),
        ("int h[3] = {1, 2};", "line 1", "1|2"),
    ];
    for (file, place, kept) in cases {
        run_on(file, "1", "").fails(1, &[place, "--odd-rows keep"]);
        run_on(file, "1", "--odd-rows keep").gives(kept);
    }
    for (options, input, product) in [("--degrees", "1 1 7\n2 4\n3", "28 29 6"), ("", "2\n1 2\n3 4", "8 12")] {
        piped(&format!("judge {options}"), input).fails(1, &["line 1", "--flat"]);
        piped(&format!("judge {options} --flat"), input).gives(product);
    }
}

#[test]
fn rounding_and_emptiness_are_reported() {
    run_on("9007199254740993\n1.0", "1", "").gives_and_says("9007199254740992|1", &["line 1", "rounded"]);
    run_on("# nothing\n", "1", "").gives_and_says("", &["no values"]);
}

#[test]
fn other_radixes_indexes_and_formats_are_refused() {
    let cases: &[(&[u8], &[&str])] = &[
        (b"Radix = 10;\nCoefData = -5,\n12,\n-5;", &["line 2", "new line"]),
        (b"FFFE\n0012\n01E3", &["line 1", "hexadecimal"]),
        (b"radix=16;\ncoefdata=\n0010,\n0020;", &["line 1", "not decimal"]),
        (b",v\n0,1.5\n1,2.5", &["--column"]),
        (b"\"\",\"x\"\n\"1\",1.5\n\"2\",2.5", &["--column"]),
        (b"\"x\"\n\"1\" 1.5\n\"2\" 2.5", &["--column 2"]),
        (b"\x89PNG\r\n\x1a\n\0\0", &["PNG"]),
        (b"MATLAB 5.0 MAT-file\0", &[".mat"]),
        (b"PK\x03\x04\0\0arr_0.npy", &[".npz"]),
        (b"RIFX\0\0\0\x24WAVE", &["big-endian WAV"]),
        (b"ID3\x04\0\0", &["MP3"]),
        (b"\xff\xfb\x90\0", &["MP3"]),
        (b"\0\0\0\x1cftypM4A ", &["M4A"]),
        (b"caff\0\x01", &["CAF"]),
    ];
    for (file, parts) in cases {
        run_on(file, "1", "").fails(1, parts);
    }
}

#[test]
fn other_languages_and_awkward_labels() {
    for file in ["%1 = [1, 2, 3]", "const float h[3] = {\n 1.0f, 2.0f,\n 3.0f,\n};", "c(1, 2, 3)", "0x1 0X02 3"] {
        run_on(file, "1", "").gives("1|2|3");
    }
    run_on("-0x1F", "1", "").gives("-31");
    run_on("name,v\nprobe #1,5\nprobe #2,7", "1", "--column v").gives("5|7");
    run_on("name,v\na\tb,5\nc,7", "1", "--column v").gives("5|7");
}
