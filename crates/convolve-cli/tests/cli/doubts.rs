//! Files that could be misread. Each is read right, refused, or read with a line on standard error.

use crate::support::*;

#[test]
fn skipped_lines_are_reported_in_one_line() {
    let cases: &[(&str, &str, &str, &[&str])] = &[
        ("O.25\n0.5\n0.25", "", "0.5|0.25", &["line 1", "`O.25`"]),
        ("v\nERR\nOVLD\n2\n3", "", "2|3", &["`v`", "`ERR`", "line 3 `OVLD`"]),
        ("Run 3, day 2\n12 samples\nvolts\n1\n2", "", "1|2", &["line 1", "line 2", "line 3"]),
        ("Run 3, day 2\nv\n1\n2", "--column v", "1|2", &["line 1"]),
        ("a,v\n1,1.5\n,\n3,3.5", "--column v", "1.5|3.5", &["line 3"]),
        ("time,v\ns,V\n0,1\n1,2", "--column v", "1|2", &["line 2", "`s,V`"]),
        ("note,v\na;1,5\nc;2,7", "--column 2", "5|7", &["line 1"]),
    ];
    for (file, options, values, parts) in cases {
        run_on(file, "1", options).gives_and_says(values, &[&["a: ", "skipped", "--skip"], *parts].concat());
        run_on(file, "1", &format!("{options} --quiet")).gives(values);
    }
    assert!(run_on("Jan,\nFeb,2\nMar,3", "1", "--column 2").error.contains("line 1: skipped `Jan,`"));
}

#[test]
fn skip_says_it_outright() {
    run_on("2020 run\n7\n1\n2", "x\ny\n3", "--skip 2").gives("3|6");
    run_on("2020 2021\n1 2\n3 4", "1", "--skip-a 1").gives("1 2|3 4");
    let explained = run_on("1;2\n3;4.5", "1", "--explain").error;
    assert!(explained.contains("read a: shape [2, 2], floats, text, separator semicolon"), "{explained}");
}

#[test]
fn rows_that_may_not_be_data_are_reported() {
    let octave_pair = "# name: a\n# type: matrix\n 1 2\n\n# name: b\n# type: matrix\n 3 4\n";
    let cases: &[(&str, &str, &str, &[&str])] = &[
        (",0\n0,1.5\n1,2.5", "--column 2", "0|1.5|2.5", &["line 1", "--skip 1"]),
        ("name,2020,2021\na,2,3\nb,5,6", "--column 2", "2020|2|5", &["line 1", "--skip 1"]),
        ("Sample rate,1000\n0,1.5\n1,2.5", "--column 2", "1000|1.5|2.5", &["line 1", "--skip 1"]),
        ("id,v\n#1,5\n#2,6\n3,7", "--column v", "5|6|7", &["line 2", "read as a row"]),
        ("t,v\na,1\nb,2\nTotal,3", "--column v", "1|2|3", &["line 4", "`Total,3`"]),
        ("9007199254740993\n1.0", "", "9007199254740992|1", &["line 1", "rounded"]),
        ("# nothing\n", "", "", &["no values"]),
        ("# name: r\n# type: range\n1 10 1\n", "", "1|10|1", &["line 2", "`range`"]),
        (octave_pair, "", "1 2|3 4", &["line 5", "second variable"]),
    ];
    for (file, options, values, parts) in cases {
        run_on(file, "1", options).gives_and_says(values, parts);
    }
    piped("judge --degrees", "1 1 7\n2 4\n3").gives_and_says("28 29 6", &["line 1", "modulus"]);
    piped("judge", "2\n1 2\n3 4").gives_and_says("8 12", &["line 1", "N M"]);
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
