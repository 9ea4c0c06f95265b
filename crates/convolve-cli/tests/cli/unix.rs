//! Pipes, files and resource limits.

use std::process::Command;

use crate::support::*;

/// `$0` is the command.
fn shell(folder: &Folder, script: &str) -> Outcome {
    folder.finish(Command::new("bash").args(["-o", "pipefail", "-c", script, BINARY]), b"")
}

fn with_long_input() -> Folder {
    Folder::with(&[("long", "123456789\n".repeat(200_000).as_bytes()), ("one", b"1"), ("bad", b"1 x"), ("out", b"old")])
}

#[test]
fn a_closed_pipe_is_no_error() {
    shell(&with_long_input(), "$0 long one | head -1").gives("123456789");
}

#[test]
fn the_output_file_changes_only_on_success() {
    let folder = with_long_input();
    folder.run("bad one -o out", b"").fails(1, &["bad"]);
    shell(&folder, "ulimit -f 64; $0 long one -o out").fails(1, &["out: "]);
    shell(&folder, "cat out; echo; ls -A").gives("old|bad|long|one|out");
    shell(&folder, "chmod 640 out; ln -s out link; $0 one one -o link; cat out; stat -c %a out; test -L link")
        .gives("1|640");
    folder.run("one one -o nowhere/out", b"").fails(1, &["nowhere/out"]);
    shell(&folder, "$0 one one > /dev/full").fails(1, &["standard output"]);
}

#[test]
fn too_little_memory_is_a_message() {
    let folder = with_long_input();
    shell(&folder, "ulimit -v 200000; $0 one one --cyclic 1000000000").fails(1, &["out of memory"]);
    shell(&folder, "ulimit -v 200000; $0 /dev/zero one").fails(1, &["out of memory"]);
    shell(&folder, "ulimit -v 200000; echo 1000000000 1 1 | $0 judge --mod 7").fails(1, &["cut short"]);
    for kibibytes in (30_000..90_000).step_by(6000) {
        let outcome = shell(&folder, &format!("ulimit -v {kibibytes}; $0 long long -o out"));
        assert!(
            outcome.code == Some(0) || outcome.code == Some(1) && outcome.error.contains("out of memory"),
            "{outcome:?}"
        );
    }
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    let folder = with_long_input();
    shell(&folder, "truncate -s 5G huge; ulimit -v 200000; $0 huge one").fails(1, &["huge", "limit"]);
}

#[test]
fn progress_shows_on_a_terminal_only() {
    let folder = with_long_input();
    let slow = "(sleep 1.6; echo 2) | $0 - one";
    shell(&folder, slow).gives("2");
    let on_terminal = shell(&folder, &format!("script -qec \"{slow}\" /dev/null"));
    assert!(
        on_terminal.out.contains("reading standard input (1 s)") && on_terminal.out.ends_with("\x1b[K2\r\n"),
        "{on_terminal:?}"
    );
}

#[test]
fn the_output_file_keeps_its_links_and_what_was_appended() {
    let folder = with_long_input();
    shell(&folder, "ln -s new dangling; $0 one one -o dangling; test -L dangling && cat new").gives("1");
    shell(&folder, "ln out twin; $0 one one -o out; cat twin; stat -c %h out").gives("1|2");
    shell(&folder, "echo old > log; ln -s log link; $0 one one -o link >> log; cat log").gives("old|1");
    shell(&folder, "echo old > log; $0 one one -o /dev/stdout >> log; cat log").gives("old|1");
    // Only root can give a file away.
    let owner = "echo > given; chown 12345 given 2> /dev/null; was=$(stat -c %u given); $0 one one -o given";
    shell(&folder, &format!("{owner}; test $was = $(stat -c %u given) && cat given")).gives("1");
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    let start = "$0 one one --cyclic 50000000 --mod 7 -o out & until ls -A | grep -q '^.convolve-'; do kill -0 $! || exit; done";
    for signal in ["TERM", "USR1", "ALRM", "XCPU"] {
        let end = format!("kill -{signal} $!; wait $! 2> /dev/null; kill -l $?; ls -A; cat out; echo");
        shell(&with_long_input(), &format!("ulimit -c 0; {start}; {end}"))
            .gives(&format!("{signal}|bad|long|one|out|old"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_output_file_keeps_its_access_control_list() {
    // The owner and user 12345 may read and write, and the group nothing. The mode then shows the mask, `rw`.
    let entries = [(1, 6, !0), (2, 6, 12345), (4, 0, !0), (0x10, 6, !0), (0x20, 0, !0)];
    let words = entries.into_iter().flat_map(|(tag, rights, id): (u32, u32, u32)| [tag | rights << 16, id]);
    let list: Vec<u8> = [2].into_iter().chain(words).flat_map(u32::to_le_bytes).collect();
    let (folder, access) = (with_long_input(), "system.posix_acl_access");
    // Some file systems have no such lists.
    let kept = xattr::set(folder.path("out"), access, &list).is_ok().then_some(&list);
    let _ = xattr::set(folder.path("."), "system.posix_acl_default", &list);
    for (name, expected) in [("out", kept), ("bad", None)] {
        shell(&folder, &format!("$0 one one -o {name}; cat {name}")).gives("1");
        assert_eq!(xattr::get(folder.path(name), access).ok().flatten().as_ref(), expected);
    }
}
