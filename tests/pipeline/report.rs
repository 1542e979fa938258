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
        &["1 passed, 1 **failed**", "## Failed checks", "| 5 | 6 | **improved** |"],
    );
    assert_has(section, &["Speed: `1`", "(../figures/a-covering.svg)", "Note 1: A better center."]);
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
