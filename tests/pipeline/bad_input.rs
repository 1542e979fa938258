//! Bad experiment files are refused with the file, the line and the cause.

use crate::study::{BOX, Study, assert_has};

/// Each addition to a good file, which puts it on line 3, and what its message must hold.
const ADDITIONS: &[(&str, &str)] = &[
    ("circels: 2", "did you mean `circles`?"),
    ("solver: {sede: 2}", "did you mean `seed`?"),
    ("speed: 2", "duplicate key `speed`"),
    ("parameters: {a: 1, a: 2}", "duplicate key `a`"),
    ("parameters: {radius: 1}", "a column of the results"),
    ("parameters: {t: 1}", "already has a meaning"),
    ("parameters: {a: 0,25}", "decimal comma"),
    ("parameters: {a:1}", "space after the colon"),
    ("t0: 0,25", "with a point"),
    ("t0:", "no value"),
    ("t0: .inf", "number"),
    ("t0: 1/0", "not a finite number"),
    ("t0: [1, 2]", "a single value"),
    ("t0: !odd 1", "tag"),
    ("\tt0: 1", "tab"),
    ("circles: 0", "from 1 to"),
    ("circles: 2.5", "whole number"),
    ("circles: 1000000", "limit of 10000"),
    ("method: serach", "did you mean `search`?"),
    ("method: evaluate", "need `centers`"),
    ("centers: [0, 0]", "a list of 2 numbers"),
    ("centers: [[0,5, 1]]", "decimal comma"),
    ("centers: [[0, 0]]\ncircles: 2", "`centers` lists 1"),
    ("domain: regoin", "did you mean `region`?"),
    ("domain: {disk: {radius: 9}, polygon: []}", "exactly one of"),
    ("domain: {polygon: [[0, 0], [2, 2], [2, 0], [0, 2]]}", "crosses itself at (1, 1)"),
    ("domain: {file: absent.wkt}", "absent.wkt: cannot read it"),
    ("domain: {file: .}", "not an ordinary file"),
    ("solver: {gamma: 1}", "below 1"),
    ("solver: {effort: 0}", "above 0"),
    ("sweep: {circle: [1, 2]}", "did you mean `circles`?"),
    ("sweep: {t0: 3}", "expected a list in [ ]"),
    ("sweep: {t0: []}", "no values"),
    ("sweep: {t0: [0,25]}", "decimal comma"),
    ("sweep: {t0: [0,25, 0,5]}", "decimal comma"),
    ("sweep: {t0: [0,2,0,4]}", "decimal comma"),
    ("sweep: {t0: {from: 0, to: 1}}", "`step` or `count`"),
    ("sweep: {t0: {from: 0, to: 1, step: 1e-9}}", "limit is 100000"),
    ("sweep: {t0: {from: 0, to: 1, count: 999}, circles: {from: 1, to: 999, step: 1}}", "limit"),
    ("sweep: {circles: {from: 1, to: 2, count: 3}}", "whole number"),
    ("cases: [{t0: 1}]\nsweep: {t0: [1, 2]}", "the sweep also sets"),
    ("cases: [{speed: 2x}]", "2*x"),
    ("cases: [{speed: if(t < 1, 1, 3)}]", "in quotes"),
    ("checks: [{quantity: radius}]", "needs `expected`"),
    ("checks: [{quantity: radius, expected: 1, tolerance: -1}]", "negative"),
    ("checks: [{quantity: radius, expected: 1, where: {t0: 4}}]", "matches no case"),
    ("checks: [{quantity: centers, expected: 1}]", "[[x, y], ...]"),
    ("checks: [{quantity: slope, expected: 1}]", "two or more values of t0"),
    ("figures: [{kind: radius}]", "cases that differ"),
    ("figures: [{kind: covering}]\nsweep: {t0: [1, 2]}", "2 match"),
    ("figures: [{kind: covering}, {kind: covering}]", "two figures"),
    ("figures: [{kind: covering, name: ../up}]", "cannot name an output file"),
    ("figures: [{kind: covering, name: /root}]", "cannot name an output file"),
];

#[test]
fn each_fault_is_placed_and_explained() {
    for (addition, cause) in ADDITIONS {
        Study::of(format!("{BOX}speed: 1\n{addition}\n")).refused(&["a.yaml:3:", cause]);
    }
}

#[test]
fn a_fault_in_a_merged_key_points_at_the_anchor() {
    let cases = "cases:\n  - parameters: &common {tO: 1}\n  - <<: *common\n";
    Study::of(format!("{BOX}speed: 1\n{cases}")).refused(&["a.yaml:4:", "did you mean `t0`?"]);
}

#[test]
fn a_code_page_in_a_value_is_not_guessed() {
    Study::of([BOX.as_bytes(), b"speed: 1\ntitle: \xce\xe7\xe5\xf0\xee"].concat())
        .refused(&["a.yaml:3:", "UTF-8"]);
}

#[test]
fn oversized_files_are_refused() {
    let doubling = (1..40).map(|level| format!("k{level}: &k{level} [*k{0}, *k{0}]\n", level - 1));
    let wide = format!("a: &a [{}]\nb: [{}]", "1, ".repeat(50_000), "*a, ".repeat(50));
    let long = format!("a: &a {}\nb: [{}]", "x".repeat(1 << 20), "*a, ".repeat(50));
    let texts = [
        format!("k0: &k0 1\n{}", doubling.collect::<String>()),
        wide,
        long,
        "a: &a [*a]".into(),
        "[".repeat(1 << 20),
        "- ".repeat(100),
        "#".repeat(17 << 20),
    ];
    for text in texts {
        Study::of(text).refused(&["a.yaml", "limit"]);
    }
}

#[test]
fn bad_arguments_exit_with_2() {
    let study = Study::of(format!("{BOX}speed: 1"));
    let table = [
        ("run absent.yaml", "absent.yaml: cannot read it"),
        ("run a.yaml --shard 0/3", "I from 1 to N"),
        ("run a.yaml --shard 4/3", "I from 1 to N"),
        ("run a.yaml --shard 1/3 --no-cache", "cannot be used with"),
        ("run a.yaml --jobs 0", "--jobs"),
    ];
    for (arguments, cause) in table {
        assert_has(&study.expect(2, arguments).stderr, &[cause]);
    }
    study.write("...yaml", study.read("a.yaml"));
    assert_has(&study.expect(2, "run ...yaml").stderr, &["cannot name an output file"]);
}
