//! The report, in Markdown and in HTML.

use crate::study::{BOX, Study, assert_has};

fn reports(experiment: &str, status: i32) -> [String; 2] {
    let study = Study::of(format!("{BOX}{experiment}"));
    study.expect(status, "run a.yaml");
    ["md", "html"].map(|ending| study.read(&format!("results/report.{ending}")))
}

#[test]
fn it_opens_with_failed_checks_and_verdicts() {
    let checks = "checks:\n- {quantity: radius, expected: 4, tolerance: 0.1}\n\
                  - {quantity: radius, at_most: 6, published: 6, note: A better center.}";
    let [markdown, _] = reports(&format!("speed: 1\n{checks}"), 1);
    let (opening, section) = markdown.split_once("## Experiments").unwrap();
    assert_has(
        opening,
        &[
            "1 passed, 1 **failed**",
            "## Failed checks",
            "| 5 | 6 | -16.7% | 1% | **improved** |",
            "2226-3594-2022-60-04",
        ],
    );
    assert_has(
        section,
        &[
            "Speed: `1`",
            "seed: 0; effort: 1; tolerance",
            "**Fig. 1.** ",
            "(../figures/a-covering.svg)",
            "Note 1: A better center.",
        ],
    );
}

#[test]
fn the_page_holds_its_figures_and_no_markup_of_the_user() {
    let hostile = "<script>x</script> *a* | [b](c) ![d](e)";
    let [_, html] = reports(
        &format!(
            "speed: 1\ntitle: '{hostile}'\ncases: [{{name: '{hostile}'}}, {{name: other}}]\n\
             checks: [{{quantity: radius, published: 5, note: '{hostile}'}}]"
        ),
        0,
    );
    let as_text = "&lt;script&gt;x&lt;/script&gt; *a* | [b](c) ![d](e)";
    for end in ["</h2>", "</td>", "</li>", "</a>"] {
        assert_has(&html, &[&format!("{as_text}{end}")]);
    }
    assert!(!html.contains("<script"));
    assert_eq!(html.matches("src=\"").count(), 2);
    assert_eq!(html.matches("src=\"data:image/svg+xml,").count(), 2);
}

#[test]
fn a_long_sweep_is_abridged_without_hiding_its_failures() {
    let sweep = "speed: (a - 500)^2\nparameters: {a: 0}\nmethod: evaluate\ncenters: [[0, 0]]\n\
                 sweep: {a: {from: 1, to: 1000, step: 1}}";
    let [markdown, _] = reports(sweep, 1);
    assert_has(
        &markdown,
        &["1000 values from 1 to 1000", "leaves out 975 of 1000 rows", "Case 500, **failed**: "],
    );
    assert!(markdown.lines().count() < 100);
}

#[test]
fn it_is_the_same_whichever_experiment_ran_last() {
    let study = Study::of(format!("{BOX}speed: 1\nchecks: [{{quantity: radius, published: 5}}]"));
    study.write("b.yaml", format!("{BOX}speed: 2\nfigures: [{{name: fig03, kind: covering}}]"));
    study.expect(0, "run a.yaml b.yaml --out together");
    for command in ["run b.yaml", "run a.yaml", "run b.yaml --no-figures"] {
        study.expect(0, command);
    }
    assert!(study.files("results") == study.files("together/results"));
    let markdown = study.read("results/report.md");
    assert!(markdown.find("**Fig. 3.**").unwrap() < markdown.find("**Fig. 4.**").unwrap());

    study.replace("b.yaml", "speed: 2", "speed: 3");
    assert_has(&study.expect(0, "run b.yaml --no-figures").stderr, &["fig03.svg is out of date"]);
    assert!(!study.read("results/report.md").contains("fig03"));
}

#[test]
fn results_with_a_manifest_of_the_first_release_keep_their_place() {
    let study = Study::of(format!(
        "{BOX}speed: 1\nchecks: [{{quantity: radius, at_most: 6, published: 6}}]"
    ));
    study.expect(0, "run a.yaml");
    let mut manifest: serde_json::Value =
        serde_json::from_str(&study.read("results/a/manifest.json")).unwrap();
    manifest.as_object_mut().unwrap().retain(|key, _| key != "report" && key != "figures");
    study
        .write("results/a/manifest.json", manifest.to_string())
        .write("b.yaml", format!("{BOX}speed: 2"));
    study.expect(0, "run b.yaml");
    assert_has(
        &study.read("results/report.md"),
        &["2 experiments", "**improved**", "a-covering.svg", "(a/cases.csv)"],
    );
}

#[test]
fn centers_are_rounded_and_stand_in_the_published_order() {
    let check = "{quantity: centers, published: [[0, 2.01], [0, -2]], published_tolerance: 0.1}";
    let [markdown, _] = reports(
        &format!(
            "speed: 1\nmethod: evaluate\ncenters: [[0, -2.000001], [0, 2]]\nchecks: [{check}]"
        ),
        0,
    );
    assert_has(
        &markdown.replace(", ", ","),
        &["| (0.0000,2.0000) (0.0000,-2.0000) | (0.0000,2.0100) (0.0000,-2.0000) | 0.01 | 0.1 |"],
    );
}

#[test]
fn no_line_is_fitted_through_two_points() {
    let fitted = |starts: &str| {
        reports(&format!("speed: 9 + 0.2*t*x\nsweep: {{t0: {starts}}}"), 0)[0].clone()
    };
    assert!(!fitted("[0, 1]").contains("Fitted"));
    assert_has(&fitted("[0, 1, 2]"), &["| Points |", "| 3 | 0.000000 |"]);
}
