//! Text files as people save or type them. Convolving with 1 prints what was read.

use crate::support::*;

const CLEAN: &str = "1.5|-2|3.25";

#[track_caller]
fn all_give(files: &[&str], options: &str, expected: &str) {
    for file in files {
        println!("{file:?}");
        run_on(file, "1", &format!("{options} --quiet")).gives(expected);
        let remarks = run_on(file, "1", options).error;
        assert!(remarks.lines().all(|line| line.contains(": skipped `") || expected.is_empty()), "{remarks}");
    }
}

#[test]
fn rows_and_columns() {
    let files = [
        "1.5\n-2\n3.25",
        "  1.5   -2 3.25 \n\n",
        "1.5\t-2\t3.25\n",
        "1.5,-2,3.25",
        "1.5, -2, 3.25,\n",
        "1.5; -2; 3.25",
        "1.5,\t-2,\t3.25",
        "1.5\r\n\r\n-2\r\n3.25\r\n\x1a",
        "1.5\r-2\r3.25\r",
        "\u{feff}\x0c 1.5 \x0c -2\x0b3.25",
        "1.5\r\r\n-2\r\r\n3.25",
        "\u{feff}+1.5\n\u{2212}2\n3.25\u{a0}\n",
        "1.5,\n-2,\n3.25\n",
        "\"1.5\",\"-2\", \"3.25\"",
        ",,\n1.5,,\n-2,,\n3.25,,\n,,\n",
        ";1.5\n;-2\n;3.25\n",
        "15D-1 -2. .325E+01",
        "# saved\n1.500000000000000000e+00\n-2.000000000000000000e+00 # two\n% MATLAB\n3.250000000000000000e+00\n",
    ];
    all_give(&files, "", CLEAN);
}

#[test]
fn headers_and_titles() {
    let files = [
        "volts\n1.5\n-2\n3.25",
        "Run 3 of 5, 2026-01-05\n\nvolts\n-----\n1.5\n-2\n3.25",
        "[V]\n1.5\n-2\n3.25",
        "a,b,c\n1.5,-2,3.25",
        "sep=;\n\"two\nlines\"\n1,5\n-2\n3,25",
    ];
    all_give(&files, "", CLEAN);
}

#[test]
fn decimal_commas_where_the_separators_settle_it() {
    all_give(
        &[
            "1,5;-2;3,25",
            "1,5\t-2\t3,25",
            "1,5 -2 3,25",
            "\"1,5\",-2,\"3,25\"",
            "\"1,5\"\n-2\n\"3,25\"",
            "1,5;\n-2;\n3,25;",
        ],
        "",
        CLEAN,
    );
    all_give(&["1,5\n-2\n3,25"], "--decimal-comma", CLEAN);
    all_give(&["1,5\n2,25"], "--separator comma", "1 5|2 25");
    all_give(&["3,4"], "", "3|4");
}

#[test]
fn pasted_lists() {
    let files = [
        "[1.5, -2, 3.25]",
        "(1.5, -2, 3.25,)",
        "[ 1.5  -2.    3.25]",
        "array([ 1.5 , -2.  ,  3.25], dtype=float32)",
        "x = np.array([1.5,\n  -2,\n  3.25])",
        "[np.float64(1.5), np.float64(-2.0), np.float64(3.25)]",
        "x = [1.5; -2; 3.25]; % taps",
        "[1.5 -2 ...\n 3.25]",
        "[\n1.5\n-2\n3.25\n]",
        "Taps\n\t\n[1.5,-2,3.25]",
        "ans =\n\n    1.5000   -2.0000    3.2500\n",
    ];
    all_give(&files, "", CLEAN);
    all_give(&["[]"], "", "");
    let (full, short) = (["0.12345678"; 6].join(" "), ["0.12345678"; 2].join(" "));
    all_give(&[&format!("[{full}\n {full}\n {short}]")], "", &["0.12345678"; 14].join("|"));
}

#[test]
fn complex_values() {
    let files = [
        "1+2j\n3-0.5j",
        "1+2i 3-.5i",
        "1 + 2i, 3 - 0.5i",
        "1.0000 + 2.0000i   3.0000 - 0.5000i",
        " (1e0+2e+00j)\n (3.0+-5e-01j)",
        "[(1+2j), (3-0.5j)]",
        "[1.+2.j  3. -0.5j]",
        "[1 + 2i; 3 - 0.5i]",
    ];
    all_give(&files, "", "1+2j|3-0.5j");
    all_give(&["[1 +2i]"], "", "1+0j|0+2j");
}

#[test]
fn matrices() {
    let files = [
        "1 2 3\n4 5 6",
        "Image\n1,2,3\n4,5,6",
        "1;2;3\n4;5;6",
        "[1 2 3; 4 5 6]",
        "[1 2 3\n4 5 6]",
        "[[1 2 3]\n [4 5 6]]",
        "array([[1, 2, 3],\n       [4, 5, 6]])",
    ];
    all_give(&files, "", "1 2 3|4 5 6");
    all_give(&["1 2 3\n4", "[[1, 2, 3], [4]]"], "--flat", "1|2|3|4");
}

#[test]
fn columns_by_name_or_number() {
    let files = [
        "time,volts\n0,1.5\n1,-2\n2,3.25",
        "Logger 7\n\nday;Volts;note\nMon;1,5;\"a;b\"\nTue;-2;\nWed;3,25;ok",
        "# time volts\n0 1.5\n1 -2\n2 3.25",
        "when\tvolts\n2026-01-01 10:00\t1.5\n2026-01-02 10:00\t-2\n2026-01-03 10:00\t3.25",
        "name, volts\nAl Bo, 1.5\nCy, -2\nDi, 3.25",
        ",volts\n0,1.5\n1,-2\n2,3.25",
        "t,volts,note\n,1.5,\n1,-2,x\n2,3.25,",
    ];
    all_give(&files, "--column volts", CLEAN);
    all_give(&files, "--column 2", CLEAN);
    run_on("1,2,3\n4,5,6", "1,10", "--column 2").gives("2|25|50");
    run_on("x,y\n1,2\n3,4", "x,y\n1,10\n0,0", "--column-a x --column-b y").gives("10|30|0");
}

#[test]
fn encodings() {
    let text = "Größe\r\n1.5\r\n\u{2212}2\r\n3.25\r\n";
    let little: fn(u16) -> [u8; 2] = u16::to_le_bytes;
    for (to_bytes, name) in [(little, "utf-16le"), (u16::to_be_bytes, "utf-16be")] {
        let marked: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(to_bytes).collect();
        run_on(&marked, "1", "--quiet").gives(CLEAN);
        run_on(&marked, "1", "--quiet --encoding windows-1251").gives(CLEAN);
        run_on(&marked[..marked.len() - 1], "1", "").fails(1, &["a: line 5", "cut short"]);
        run_on(&marked[2..], "1", "").fails(1, &["a: line 1", "--encoding"]);
        run_on(&marked[2..], "\u{feff}1", &format!("--quiet --encoding {name}")).gives(CLEAN);
    }
    for title in [&b"Gr\xf6\xdfe"[..], b"\xb5V", b"\xd2\xee\xea", b"\xca\xe0\xed\xe0\xeb 1", b"\x93\x64\x88\xb3"] {
        run_on([title, b"\n1.5\n-2\n3.25"].concat(), "1", "--quiet").gives(CLEAN);
    }
    for minus in [&b"\x96"[..], b"\xa3\xad", b"\x81\x7c"] {
        run_on([minus, b"2\n1\n3"].concat(), "1", "").fails(1, &["line 1", "--encoding"]);
    }
    let western = b"n;Gr\xf6\xdfe\n0;1,5\n1;\x962\n2;3,25\n";
    run_on(western, "1", "--column Größe").fails(1, &["line 1", "--encoding"]);
    run_on(western, "1", "--column Größe --encoding windows-1252").gives(CLEAN);
    run_on(b"n;\xd2\xee\xea\n0;1,5\n1;-2\n2;3,25\n", "1", "--column Ток --encoding windows-1251").gives(CLEAN);
}

#[test]
fn doubt_is_reported_with_file_line_text_and_way_out() {
    let cases: &[(&str, &str, &[&str])] = &[
        ("1\n2\nthree\n4", "", &["line 3", "`three`", "#"]),
        ("1 2 x 4", "", &["line 1", "`x`"]),
        ("x 2 3\n4 5 6", "", &["line 1", "`x`"]),
        ("x,2\n4,5.5", "", &["line 1", "`x`"]),
        ("1O\n2\n3", "", &["line 1", "`1O`"]),
        ("NA\n2\n3", "", &["line 1", "`NA`"]),
        ("1\n#N/A\n3", "", &["line 2", "`#N/A`"]),
        ("just words", "", &["line 1", "`just words`"]),
        ("5 %\n6 %", "", &["line 1", "`%`"]),
        ("(5)\n(6)", "", &["line 2"]),
        ("1,,3", "", &["line 1", "column 2", "empty"]),
        (",1,3", "", &["line 1", "column 1", "empty"]),
        ("1\t\t3", "", &["line 1", "column 2", "empty"]),
        ("1\n\"\"\n3", "", &["line 2"]),
        ("t,v\n0,1\n1,\n2,3", "--column v", &["line 3", "empty"]),
        ("t,v\n0,\n1,", "--column v", &["line 2", "empty"]),
        ("t,v\n0,\n1,", "--column 2", &["line 2", "empty"]),
        ("name,v\nAl,NA\nBo,2\nCy,3", "--column 2", &["line 2", "`NA`"]),
        ("name,v\nAl,\nBo,2\nCy,3", "--column 2", &["line 2", "empty"]),
        ("t,v\n0,oops\n1,2\n2,3", "--column 2", &["line 2", "`oops`"]),
        ("t,v\n0,1,5\n1,2,5", "--column v", &["line 2", "3 values"]),
        ("t,v,w\n0,1,2\n1,2", "--column v", &["line 3", "2 values"]),
        ("1 2 3\n4 5", "", &["line 2", "`4 5`", "--flat"]),
        ("1,5\n2,25", "", &["line 1", "`1,5`", "--decimal-comma"]),
        ("1,234", "", &["line 1", "`1,234`"]),
        ("1,000,000", "", &["line 1", "thousands"]),
        ("1 000\n2 500", "", &["line 1", "thousands"]),
        ("1\u{a0}234\n2\u{a0}500", "", &["line 1"]),
        ("1,234\t5,678", "", &["line 1", "`1,234`", "--decimal-comma"]),
        ("1,5;1.234", "", &["line 1", "`1,5`", "`1.234`"]),
        ("t,v\n0,1\n1,2", "", &["line 1", "`t`, `v`", "--column"]),
        ("t,v\n0,1\n1,2", "--column w", &["line 1", "`w`", "`t`, `v`"]),
        ("t,v\n0,1\n1,2", "--column 3", &["column 3", "1 to 2"]),
        ("v,v\n0,1\n1,2", "--column v", &["line 1", "two columns"]),
        ("[1, 2,\n3", "", &["line 2", "cut short"]),
        ("[1,, 2]", "", &["line 1", "missing"]),
        ("[0 1 2 ... 7 8 9]", "", &["line 1", "not printed"]),
        ("[[1, 2],\n[3]]", "", &["line 2", "--flat"]),
        ("[1 2]\n[3 4]", "", &["line 2", "one list"]),
        ("1\n\"2\n", "", &["line 2", "cut short"]),
        ("1.5\n2.5e", "", &["line 2", "`2.5e`"]),
        ("1e999", "", &["line 1", "range"]),
        ("1\n\x002", "", &["line 2", "NUL"]),
    ];
    for (file, options, parts) in cases {
        println!("{file:?}");
        run_on(file, "1", options).fails(1, &[&["convolve: a: "], *parts].concat());
    }
    run_on("1 2 3", "1", "--column v").fails(1, &["column"]);
    run_on("7".repeat(100_001), "1", "").fails(1, &["line 1", "limit"]);
    run_on("[".repeat(100_000), "1", "").fails(1, &["line 1", "limit"]);
}
