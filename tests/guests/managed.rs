//! Guests whose objects wasm itself collects, and that throw its exceptions.

use crate::kit::{using, with_step};

fn command(body: &str) -> Vec<u8> {
    let text = format!(
        r#"(module
            (import "wasi_snapshot_preview1" "proc_exit" (func $exit (param i32)))
            (memory (export "memory") 1)
            (type $bytes (array (mut i8)))
            (type $link (struct (field anyref) (field anyref)))
            (tag $thrown (param i32))
            (func (export "_start") (local $kept anyref) (local $turn i32) {body}))"#
    );
    wat::parse_str(text).unwrap()
}

#[test]
fn an_exception_is_caught_or_fails_the_step() {
    let throw = "(throw $thrown (i32.const 7))";
    let caught = format!(
        "(call $exit (block $to (result i32) (try_table (catch $thrown $to) {throw}) (i32.const 0)))"
    );
    with_step(using(&command(&caught)), "run", "").jhost(&[]).fails().says("exited with status");
    with_step(using(&command(throw)), "run", "").jhost(&[]).fails().says("exception");
}

#[test]
fn only_what_is_still_reachable_counts_against_the_limit() {
    let run = |earlier: &str| {
        let body = format!(
            "(loop $again
                (local.set $kept (struct.new $link {earlier} (array.new_default $bytes (i32.const 1000000))))
                (br_if $again (i32.lt_u (local.tee $turn (i32.add (local.get $turn) (i32.const 1))) (i32.const 200))))"
        );
        let project = with_step(using(&command(&body)), "run", "");
        project.write("jhost.toml", project.read("jhost.toml") + "[limits]\nmemory-mib = 32");
        project.jhost(&[])
    };
    run("(ref.null any)").passes();
    run("(local.get $kept)").fails().says("limit of 32 MiB of memory");
}
