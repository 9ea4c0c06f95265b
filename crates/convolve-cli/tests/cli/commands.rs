//! What each command computes, and what it refuses.

use crate::support::*;

#[test]
fn integers_are_exact_at_any_size() {
    run_on("1 -2", "3 4", "").gives("3|-2|-8");
    run_on("4611686018427387904 4611686018427387904", "1 1", "--method transform")
        .gives("4611686018427387904|9223372036854775808|4611686018427387904");
    let zeros = "0".repeat(38);
    run_on(format!("1{zeros} -1"), &format!("-1{zeros}{zeros}"), "")
        .gives(&format!("-1{zeros}{zeros}{zeros}|1{zeros}{zeros}"));
    run_on(format!("1{zeros} 1{zeros}"), "1 1", "").gives(&format!("1{zeros}|2{zeros}|1{zeros}"));
    run_on("", "1 2", "--quiet").gives("");
}

#[test]
fn floats_print_so_that_they_read_back() {
    run_on("0.1 1e300 -2.5e-300 3.0 nan -inf", "1", "").gives("0.1|1e300|-2.5e-300|3|nan|-inf");
    run_on("1e20 1 -1e20", "1 1 1", "--method exact --mode valid").gives("1");
    run_on("1+2j 3", "2i", "").gives("-4+2j|0+6j");
    run_on("1+2j", "1i 1", "--correlate").gives("1+2j|2-1j");
}

#[test]
fn modes_and_wraps() {
    run_on("1 2 3", "1 1", "--mode same").gives("1|3|5");
    run_on("1 2 3", "1 1", "--cyclic 3").gives("4|3|5");
    run_on("1 2 3", "1 1", "--negacyclic 3 --mod 7 --threads 2").gives("5|3|5");
    run_on("1 2\n3 4", "1 1", "").gives("1 3 2|3 7 4");
    run_on("1 2\n3 4", "1\n1", "--mode valid").gives("4 6");
    run_on("[[[1, 2]], [[3, 4]]]", "[[[2]]]", "").gives("[[[2 4]]|[[6 8]]]");
    run_on("1 2\n3 4", "1 1 1", "--mode valid").fails(1, &["a and b", "axis"]);
}

#[test]
fn moduli_of_any_size() {
    run_on(format!("-1 1{} 2e2", "0".repeat(50)), "1 1", "--mod 10^40+1 --negacyclic 2")
        .gives("9999999799|9999999999999999999999999999989999999800");
    run_on(format!("{0} {0}", "9".repeat(3000)), "-1 -2", "--mod 10^3000").gives("1|3|2");
    run_on("-2", "-3", "--mod 2^262144").gives("6");
    run_on("1.5", "1", "--mod 2^255-19").fails(1, &["not an integer"]);
    piped("judge --mod 2^255-19", "2 1\n-1 -2\n-3\n").gives("3 6");
    piped("dft - --mod 2^255-19", "1").fails(2, &["below 2^64"]);
}

#[test]
fn moduli_as_people_type_them() {
    let spellings = [
        ("1e9+7", "1000000006"),
        ("10^9+7", "1000000006"),
        ("2^64", "18446744073709551615"),
        ("2**61-1", "2305843009213693950"),
        ("119*2^23+1", "998244352"),
        ("(1<<4)+1", "16"),
        ("1_000", "999"),
        ("1", "0"),
        ("2^64+1", "18446744073709551616"),
        ("1e30+57", "1000000000000000000000000000056"),
    ];
    for (modulus, minus_one) in spellings {
        run_on("-1", "1", &format!("--mod {modulus}")).gives(minus_one);
    }
    for modulus in ["0", "-7", "2^262144+1", "2^999999", "1.5", "seven", "1<<4+1", "7+"] {
        run_on("1", "1", &format!("--mod {modulus}")).fails(2, &["--mod", modulus]);
    }
    run_on(format!("-1{} 1.200000000000000000e+01 -0.0 2500e-2", "0".repeat(50)), "1", "--mod 7").gives("5|5|0|4");
    run_on("1\n1.00000000000000000001", "1", "--mod 7").fails(1, &["a: line 2", "not an integer"]);
}

#[test]
fn explain_goes_to_standard_error() {
    let outcome = run_on("1 2", "3", "--mod 998244353 --method transform --explain");
    assert_eq!(outcome.out, "3\n6\n");
    assert!(
        ["backend: ntt", "algorithm: transform", "primes: ", "simd: "].iter().all(|part| outcome.error.contains(part))
    );
}

#[test]
fn judge() {
    piped("judge --mod 998244353", "2 3\n1 2\n-1 998244354 5\n").gives("998244352 998244352 7 10");
    piped("judge --degrees", "\u{feff}1 1\r\n1 2 3 4").gives("3 10 8");
    piped("judge --mod 2^64", "1 1\n18446744073709551615\n18446744073709551615\n").gives("1");
    assert_eq!(piped("judge", "0 2\n\n1 2\n").out, "\n");
    piped("judge", "2 2\n1 2\n3 x4\n").fails(1, &["standard input: line 3", "`x4`"]);
    piped("judge", "3 2\n1 2\n3 4\n").fails(1, &["line 2", "first row has 2"]);
    piped("judge", "2 2\n1 2\n3\n").fails(1, &["line 3", "second row has 1"]);
    piped("judge", "1 1\n1\n2\n3\n").fails(1, &["line 4", "`3`"]);
    piped("judge", "").fails(1, &["line 1", "N M"]);
    piped("judge --mod 7", "1000000000000 1\n1\n1\n").fails(1, &["line 1", "limit"]);
}

#[test]
fn judge_reads_integers_of_every_length() {
    let numbers: Vec<String> =
        (1..45).flat_map(|len| ["9".repeat(len), format!("-{}", &"1234567890".repeat(5)[..len])]).collect();
    piped("judge", &format!("{} 1\n{}\n1\n", numbers.len(), numbers.join(" "))).gives(&numbers.join(" "));
}

#[test]
fn multiply() {
    piped("multiply", "2\n-12 +34\n0 -5\n").gives("-408|0");
    piped("multiply", "99999999999999999999 99999999999999999999").gives("9999999999999999999800000000000000000001");
    piped("multiply", "3\n1 2\n").fails(1, &["line 1", "count is 3"]);
    piped("multiply", "1 2\n3\n").fails(1, &["line 2", "`3`"]);
    piped("multiply", "1 2\n3 4.5\n").fails(1, &["line 2", "`4.5`"]);
}

#[test]
fn dft() {
    piped("dft -", "1 2 3 4").gives("10+0j|-2+2j|-2+0j|-2-2j");
    piped("dft - --inverse", "10 -2+2j -2 -2-2j").gives("1+0j|2+0j|3+0j|4+0j");
    piped("dft - --real", "1 2 3 4").gives("10+0j|-2+2j|-2+0j");
    piped("dft - --real --inverse", "10 -2+2j -2").gives("1|2|3|4");
    piped("dft - --mod 7", "0 1 0").gives("1|2|4");
    piped("dft - --mod 7 --inverse", "1 2 4").gives("0|1|0");
    piped("dft - --mod 7", "1 2 3 4").fails(1, &["order 4", "divide 6"]);
    piped("dft - --mod 8", "1").fails(2, &["8 is not prime"]);
    piped("dft - --real", "1j").fails(1, &["complex"]);
    piped("dft - --real --inverse --length 9", "1 2").fails(1, &["9 samples"]);
}

#[test]
fn usage() {
    assert!(piped("--help", "").out.contains("Examples:"));
    piped("--version", "").gives(concat!("convolve ", env!("CARGO_PKG_VERSION")));
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| piped(&format!("completions {shell}"), "").out.contains("negacyclic"))
    );
    for arguments in [
        "",
        "a",
        "- -",
        "a b --cyclic 0",
        "a b --cyclic 2 --negacyclic 2",
        "a b --cyclic 2 --mode same",
        "a b --threads 0",
        "a b --cyclic 1000000000000",
    ] {
        piped(arguments, "").fails(2, &[]);
    }
    piped("missing.txt -", "").fails(1, &["missing.txt"]);
}

#[test]
fn the_environment_can_lower_the_simd_level() {
    let folder = Folder::with(&[("a", b"1.5")]);
    let run = |level| {
        folder.finish(std::process::Command::new(BINARY).args(["a", "a", "--explain"]).env("CONVOLVE_SIMD", level), b"")
    };
    assert!(run("portable").error.contains("simd: portable"));
    run("avx3").fails(2, &["CONVOLVE_SIMD", "avx3"]);
}

#[test]
fn axes_boundaries_and_windows() {
    run_on("1 2\n3 4", "1 1\n1 -1", "--axes 1").gives("1 3 2|3 1 -4");
    run_on("1 2\n3 4", "1 1", "--axes -1 --mode same --boundary wrap").gives("3 3|7 7");
    run_on("1 2 3", "1 1", "--axes 1").gives("1 3 5 3");
    run_on("1 2\n3 4", "0 1\n0 0", "--cyclic 2").gives("2 1|4 3");
    run_on("1 2 3", "0 0 1", "--boundary reflect --window 0:2 --mod 7").gives("2|1");
    run_on("1 2 3", "0 0 1", "--boundary mirror --window 1:1").gives("");

    run_on("1 2\n3 4", "1 1", "--axes 0,2").fails(1, &["no axis 2"]);
    run_on("1 2", "1 1", "--axes -3").fails(1, &["no axis -3"]);
    run_on("1 2\n3 4", "1 1\n1 1\n1 1", "--axes 1").fails(1, &["axis 0", "2 and 3"]);
    run_on("1 2", "1 1", "--window 2:4").fails(1, &["window ends at 4", "3 outputs"]);
    for usage in ["--window 2:1", "--window -1:2", "--window 0:1 --mode same", "--window 0:1 --cyclic 2"] {
        run_on("1 2", "1 1", usage).fails(2, &["--window"]);
    }
    run_on("1 2", "1 1", "--boundary wrap --cyclic 2").fails(2, &["--boundary"]);
}

#[test]
fn contest_forms_and_named_files() {
    piped("multiply", "3\n4\n1000\n3").gives("12|3000");
    piped("judge --degrees", "1 1 7\n2 4\n3 5").gives("6 1 6");
    let folder = Folder::with(&[("rows", b"2 1\n1 2\n3"), ("pair", b"3 4")]);
    folder.run("judge rows", b"").gives("3 6");
    folder.run("multiply pair", b"").gives("12");
    piped("dft - --length 4", "1 2 3").gives("6+0j|-2-2j|2+0j|-2+2j");
    piped("dft - --length 2", "1 2 3").gives("3+0j|-1+0j");
    assert!(piped("--mod 7 judge", "").error.contains("goes before the options"));
    assert!(piped("jugde", "").error.contains("did you mean `convolve judge`"));
}

#[test]
fn output_formats() {
    let folder = Folder::with(&[("a", b"1 2\n3 4"), ("one", b"1")]);
    folder.run("a one --format csv", b"").gives("1,2|3,4");
    folder.run("a one -o out.csv", b"").gives_and_says("", &["--format csv"]);
    assert_eq!(std::fs::read(folder.path("out.csv")).unwrap(), b"1 2\n3 4\n");
    folder.run("a one --format npy -o out", b"").gives("");
    folder.run("out one", b"").gives("1 2|3 4");
}

#[test]
fn long_coefficients_read_back() {
    let digits = "1234567890".repeat(3000) + "7";
    run_on(format!("{digits} -{digits}000"), "1", "").gives(&format!("{digits}|-{digits}000"));
}

#[test]
fn a_giant_among_zeros_costs_only_its_own_terms() {
    let giant = "7".repeat(100_000);
    let out = run_on(&giant, &("0\n".repeat(100_000) + "1"), "").out;
    assert!(out == "0\n".repeat(100_000) + &giant + "\n");
}
