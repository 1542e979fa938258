//! Demand and stations in experiment files, tables, figures and the cache.

use crate::study::{BOX, Study, assert_has, assert_near, column, number};

const VILLAGES: &str = "name,x,y,people\nAsh,0,3,10\n=Birch,0,-1,30\n<Cedar>,2,0,60\n";
const FROM_FILE: &str = "speed: 1\ndemand: {file: v.csv, weight: people}\n";

#[test]
fn villages_get_their_measures_and_their_times() {
    let study = Study::of(format!(
        "{FROM_FILE}method: evaluate\ncenters: [[0, 0], [0, 3.5]]\nwithin: 1.5\npercentile: 40\n\
         exports: [{{kind: times}}]\nchecks: [{{quantity: mean_time, expected: 1.55}}]"
    ));
    study.write("v.csv", VILLAGES).expect(0, "run a.yaml");
    let case = &study.table("a/cases.csv")[0];
    for (name, expected) in [
        ("mean_time", 1.55),
        ("share", 0.4),
        ("percentile_time", 1.0),
        ("unreached", 0.0),
        ("radius", 2.0),
    ] {
        assert_near(number(case, name), expected, 1e-9);
    }
    assert_eq!(column(&study.table("a/centers.csv"), "demand"), ["0.9", "0.1"]);
    let times = study.table("a/times.csv");
    assert_eq!(column(&times, "name"), ["Ash", "'=Birch", "<Cedar>"]);
    assert_eq!(column(&times, "center"), ["2", "1", "1"]);
    assert_near(number(&times[0], "time"), 0.5, 1e-9);
    study.expect(0, "check a.yaml");
}

#[test]
fn demand_as_people_save_it_gives_the_same_mean() {
    let spellings = [
        "NAME;X;Y;People\r\nAsh;0;3;10,0\r\n\r\nBirch;0;-1;30,0\r\nCedar;2;0;60,0\r\n",
        "Villages in 2020\n\nname,x,y,people\nAsh,0,3,10\nBirch,0,-1,30\nCedar,2,0,60\nTotal,,,100\n",
        "name\tx\ty\tpeople\nAsh\t0\t3\t1e1\nBirch\t0\t-1\t30\nCedar\t2\t0\t60\nEmpty\t1\t1\t0\n",
    ];
    for text in spellings {
        let study = Study::of(format!("{FROM_FILE}method: evaluate\ncenters: [[0, 0]]"));
        assert_near(number(&study.write("v.csv", text).cases()[0], "mean_time"), 1.8, 1e-9);
    }
}

#[test]
fn a_chosen_site_keeps_its_name_and_its_delay() {
    let study = Study::of(format!("{FROM_FILE}objective: mean\nsites: {{file: s.csv}}"));
    study.write("v.csv", VILLAGES).write("s.csv", "name,x,y,delay\nslow,2,0,5\nA & B,0,0,0.25\n");
    study.expect(0, "run a.yaml");
    let (case, center) = (&study.table("a/cases.csv")[0], &study.table("a/centers.csv")[0]);
    assert_eq!([&center["name"], &center["delay"]], ["A & B", "0.25"]);
    assert_near(number(case, "mean_time"), 2.05, 1e-9);
    assert_near(number(case, "lower_bound"), 2.05, 1e-6);
    assert_has(&study.read("figures/a-covering.svg"), &["A &amp; B"]);
}

#[test]
fn harbours_on_land_are_all_listed_or_all_moved() {
    let study = Study::of(format!(
        "{BOX}domain: region\nspeed: 1\nmethod: evaluate\nsensors: [{{file: s.csv}}]"
    ));
    study.write("s.csv", "name,x,y\neast,3.2,0\nwest,-3.1,0\n");
    assert_has(&study.expect(1, "run a.yaml").stderr, &["east", "west", "snap"]);
    study.replace("a.yaml", "s.csv", "s.csv, snap: 0.5");
    assert_near(study.radius(), 5.0, 0.005);
    assert_has(&study.read("results/report.md"), &["east", "west"]);
}

#[test]
fn a_pocket_that_nobody_reaches_is_counted_and_shown() {
    let study = Study::of(format!(
        "{BOX}domain: region\nspeed: if(abs(y - 2) < 0.5, 0, 1)\nobjective: share\nwithin: 1\nmethod: evaluate\ncenters: [[0, 0]]"
    ));
    study.expect(0, "run a.yaml");
    let case = &study.table("a/cases.csv")[0];
    assert_near(number(case, "unreached"), 2.5 / 8.0, number(case, "unreached_error") + 1e-9);
    assert_near(number(case, "share"), std::f64::consts::PI / 48.0, number(case, "share_error"));
    assert_eq!([&case["radius"], &case["status"]], ["", "ok"]);
    assert_has(&study.read("figures/a-covering.svg"), &["never reached"]);
}

#[test]
fn a_target_gives_the_fewest_circles() {
    let study = Study::of(format!(
        "{FROM_FILE}objective: share\nwithin: 0.5\nsweep: {{target: [0.6, 0.7, 1]}}"
    ));
    assert_eq!(column(&study.write("v.csv", VILLAGES).cases(), "circles"), ["1", "2", "3"]);
}

#[test]
fn a_looser_tolerance_repeats_no_search() {
    let study = Study::of(format!(
        "{BOX}speed: 1\ncircles: 2\nobjective: mean\nsolver: {{tolerance: 0.001}}"
    ));
    study.expect(0, "run a.yaml");
    study.replace("a.yaml", "0.001", "0.01");
    assert_has(&study.expect(0, "run a.yaml").stderr, &["solved 0 of 1"]);
    study.replace("a.yaml", "0.01", "1e-6");
    assert_has(&study.expect(0, "run a.yaml").stderr, &["solved 1 of 1"]);
}

#[test]
fn questions_without_a_meaning_are_refused() {
    let table = [
        ("objective: share", "needs `within`"),
        ("objective: percentile", "needs a `percentile`"),
        ("percentile: 120", "100"),
        ("objective: mean\ntarget: 0.9", "`target` is for"),
        ("objective: share\ndeadline: 1", "need a `target`"),
        ("demand: {points: [[0, 0], [1, 1]], weights: [1]}", "1 weights for 2 points"),
        ("demand: {points: [[0, 0], [1, 1]], weights: [1, -1]}", "negative"),
        ("demand: {counts: people}", "people"),
        ("sensors: [{at: [0, 0], delay: -1}]", "delay"),
    ];
    for (keys, cause) in table {
        Study::of(format!("{BOX}speed: 1\n{keys}")).refused(&["a.yaml:", cause]);
    }
    for (row, cause) in
        [("Ash,0,3,", "no `people`"), ("Ash,0,3,many", "many"), ("Ash,0,3,-4", "negative")]
    {
        let study = Study::of(FROM_FILE);
        study
            .write("v.csv", format!("name,x,y,people\n{row}\nBirch,1,1,2\n"))
            .refused(&["v.csv", cause]);
    }
}

#[test]
fn a_share_that_dips_between_level_samples_is_found() {
    let table = [
        ("speed: 1 + 0.1*(a - 2.77)^2\nwithin: 0.5095", 0.5),
        ("speed: 1\ncurrent: {x: 0.5*cos(a), y: 0.5*sin(a)}\nwithin: 1.0195", 0.5),
        ("speed: 1\ncurrent: {x: 0.5*cos(a), y: 0.5*sin(a)}\nwithin: 1.03", 1.0),
    ];
    for (keys, share) in table {
        let study = Study::of(format!(
            "{BOX}{keys}\nworst_case: {{a: {{from: 0, to: 6}}}}\nobjective: share\nmethod: evaluate\n\
             centers: [[0, 0]]\ndemand: {{points: [[0.5, 0.1], [0.1, 0]]}}"
        ));
        assert_near(number(&study.cases()[0], "share"), share, 1e-9);
    }
}

#[test]
fn a_percentile_at_the_far_corner_of_an_area_is_within_its_error() {
    let study = Study::of(
        "speed: 1\ndemand: {file: d.csv}\nobjective: percentile\npercentile: 100\nmethod: evaluate\ncenters: [[0, 0]]",
    );
    study.write(
        "d.csv",
        "wkt\n\"POLYGON ((1000 1000, 1001 1000, 1001 1001, 1000 1001, 1000 1000))\"\n",
    );
    let case = &study.cases()[0];
    assert_near(
        number(case, "percentile_time"),
        1001.0 * 2f64.sqrt(),
        number(case, "percentile_time_error"),
    );
}
