//! NumPy's binary format, in and out.

use crate::support::*;

fn npy(kind: &str, order: &str, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{'descr': {kind}, 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    b"\x93NUMPY\x01\x00"
        .iter()
        .copied()
        .chain((header.len() as u16).to_le_bytes())
        .chain(header.bytes())
        .chain(data)
        .collect()
}

#[test]
fn either_byte_order_and_axis_order() {
    run_on(npy("'<i2'", "False", "2, 3", [1_i16, 2, 3, 4, 5, -6].into_iter().flat_map(i16::to_le_bytes)), "1", "")
        .gives("1 2 3|4 5 -6");
    run_on(npy("'>f4'", "True", "2, 3", [1_f32, 4., 2., 5., 3., 6.5].into_iter().flat_map(f32::to_be_bytes)), "1", "")
        .gives("1 2 3|4 5 6.5");
    run_on(npy("'>c16'", "False", "1,", [1_f64, -2.].into_iter().flat_map(f64::to_be_bytes)), "1", "").gives("1-2j");
    run_on(npy("'<u8'", "False", "", u64::MAX.to_le_bytes()), "1", "").gives("18446744073709551615");
    run_on(npy("'<f8'", "False", "1,", (-8_f64).to_le_bytes()), "1", "--mod 7").gives("6");
    run_on(npy("'|b1'", "False", "0,", []), "1", "").gives("");
}

#[test]
fn what_is_written_reads_back() {
    for (text, kind) in [("1 -2|3 4", "i8"), ("18446744073709551615", "u8"), ("0.1|2", "f8"), ("1+2j", "c16")] {
        let folder = Folder::with(&[("a", text.replace('|', "\n").as_bytes()), ("one", b"1")]);
        folder.run("a one -o out.npy", b"").gives("");
        assert!(String::from_utf8_lossy(&std::fs::read(folder.path("out.npy")).unwrap()).contains(kind));
        folder.run("out.npy one", b"").gives(text);
    }
    run_on("18446744073709551616", "1", "-o out.npy").fails(1, &["out.npy", "text"]);
}

#[test]
fn damaged_files_are_refused() {
    let whole = npy("'<i4'", "False", "3,", [0; 12]);
    for len in [7, 20, whole.len() - 1] {
        run_on(&whole[..len], "1", "").fails(1, &["a: ", "cut short"]);
    }
    run_on(npy("'<i4'", "False", "3,", [0; 13]), "1", "").fails(1, &["12 bytes", "13"]);
    run_on(npy("'<f8'", "False", "1000000000000,", []), "1", "").fails(1, &["1000000000000", "limit"]);
    run_on(npy("'<f8'", "False", "4294967296, 4294967296", []), "1", "").fails(1, &["limit"]);
    run_on(npy("[('x', '<f8')]", "False", "0,", []), "1", "").fails(1, &["plain numbers"]);
    run_on(npy("'|O'", "False", "0,", []), "1", "").fails(1, &["not supported"]);
}

#[test]
fn old_and_unusual_headers() {
    run_on(npy("'=f8'", "False", "2L,", [1.5_f64, 2.0].into_iter().flat_map(f64::to_ne_bytes)), "1", "").gives("1.5|2");
    let folder = Folder::with(&[("scalar", &npy("'<i8'", "False", "", 3_i64.to_le_bytes()))]);
    folder.run("scalar scalar -o out.npy", b"").gives("");
    assert!(String::from_utf8_lossy(&std::fs::read(folder.path("out.npy")).unwrap()).contains("'shape': ()"));
}
