//! Experiment files as people save them.

use crate::study::{BOX, Study, assert_has, assert_near, column, utf16};

const CLEAN: &str = "title: Озеро\nregion:\n  rectangle: {x: [-3, 3], y: [-4, 4]}\n\
                     speed: 2*скорость - 0.5\nparameters: {скорость: 1.5}\n";

#[test]
fn every_way_of_saving_gives_the_clean_result() {
    let clean = Study::of(CLEAN).cases();
    assert_near(clean[0]["radius"].parse().unwrap(), 2.0, 1e-12);
    let saved = [
        format!("\u{feff}{CLEAN}").into_bytes(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.replace('-', "−").replace('*', " × ").replace(": ", ":\u{a0}").into_bytes(),
        CLEAN.replace("1.5", "'1.5'").replace("[-3, 3]", "[\"-3\",3]").into_bytes(),
        format!("---\n{CLEAN}method: Search\nchecks:\ncircles: 1.0\n...\n").into_bytes(),
        [b"# \xce\xe7\xe5\xf0\xee\n", CLEAN.as_bytes()].concat(),
    ];
    for (index, bytes) in saved.iter().enumerate() {
        assert_eq!(Study::of(bytes).cases(), clean, "way {index}");
    }
}

#[test]
fn anchors_and_merge_keys_are_applied() {
    let study = Study::of(format!(
        "{BOX}speed: 1\ncases:\n  - &first {{name: a, t0: 1, speed: 2}}\n  - &second {{name: b, t0: 2}}\n\
         \x20 - {{name: c, <<: *first}}\n  - {{<<: [*second, *first]}}\n"
    ));
    let cases = study.cases();
    assert_eq!(column(&cases, "name"), ["a", "b", "c", "b"]);
    assert_eq!(column(&cases, "t0"), ["1", "2", "1", "2"]);
    assert_eq!(cases[3]["radius"], cases[0]["radius"]);
}

#[test]
fn names_that_look_like_numbers_keep_their_spelling() {
    let study = Study::of(format!(
        "{BOX}speed: 1\ncases: [{{name: 3.10}}, {{name: 3.1}}]\n\
         figures: [{{name: 1.50, kind: covering, where: {{name: 3.10}}}}]"
    ));
    study.expect(0, "run a.yaml");
    assert_eq!(column(&study.table("a/cases.csv"), "name"), ["3.10", "3.1"]);
    assert!(study.path("figures/1.50.svg").exists());
}

#[test]
fn lists_without_spaces_are_not_taken_for_decimal_commas() {
    let study =
        Study::of("region: {polygon: [[0,0], [25,0], [0,25]]}\nspeed: 1\nsweep: {t0: [0,10,20]}");
    assert_eq!(column(&study.cases(), "t0"), ["0", "10", "20"]);
}

#[test]
fn a_folder_gives_its_yaml_files_and_every_fault_before_any_solving() {
    let good = format!("{BOX}speed: 1");
    let study = Study::of(&good);
    study.write("B.YML", &good).write("._a.yaml", [0, 5, 22]).write("notes.txt", "words");
    assert_has(&study.expect(0, "run . --dry-run").stdout, &["B, case 1\na, case 1\n"]);
    study.write("c.yaml", "speed: 1").write("d.yaml", "");
    assert_has(
        &study.expect(2, "run .").stderr,
        &["c.yaml:1", "`region` is missing", "d.yaml: the file is empty"],
    );
    assert!(!study.path(".isocover-cache").exists());
}
