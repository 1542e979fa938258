//! Ordinary files that invite a misreading. Each folder of `faults/` stands for a kind.

use crate::study::{Study, assert_has, assert_near, number};

fn study(fault: &str) -> Study {
    let study = Study::with_files(&format!("tests/pipeline/faults/{fault}"));
    study.write("a.yaml", study.read("e.yaml"));
    study
}

/// The radius must be `ok` and within its error of `truth`, which is known to five digits.
#[track_caller]
fn assert_gives(study: &Study, truth: f64) -> String {
    let told = study.expect(0, "run a.yaml --no-figures").stderr;
    let case = &study.table("a/cases.csv")[0];
    assert_eq!(case["status"], "ok", "{}", case["message"]);
    assert_near(number(case, "radius"), truth, number(case, "radius_error") + 5e-5 * truth);
    told
}

#[test]
fn these_are_read_rightly() {
    let table = [
        ("csv-hash-label-drops-row", 15.132_746),
        ("csv-space-units-wrong-column", 2.5),
        ("csv-wkt-column", 0.5_f64.sqrt()),
        ("csv-point-x-called-wkt", 2.5),
        ("wkt-empty-drops-next", 5.522_680),
        ("ewkt-geographic-srid", 65.969),
        ("ewkt-3d-refused", 65.969),
        ("geojson-empty-member", 65.969),
        ("fill-value-as-speed", 33.9703),
        ("grid-temperature-column", 3.5355),
        ("npy-single-band", 3.5355),
        ("yaml-trailing-marker", 0.5),
        ("yaml-tab-on-blank-line", 0.5),
        ("schema-rejects-accepted", 1.0),
    ];
    for (fault, truth) in table {
        println!("{fault}");
        assert_gives(&study(fault), truth);
    }
    assert_near(study("geojson-crs-ignored").radius(), 0.001_115, 1e-6);
}

#[test]
fn these_are_refused_with_the_cause() {
    let table = [
        ("csv-error-cell-drops-row", "line 4"),
        ("csv-open-quote-drops-rest", "line 4 opens a quote"),
        ("grid-space-empty-cell-shifts", "line 4 has fewer cells"),
        ("geojson-wide-side", "the side from (-100, 70) to (100, 70)"),
        ("geojson-polar-box", "pole"),
        ("yaml-date-is-subtraction", "looks like a date"),
        ("yaml-underscore-advice", "without spaces or `_`"),
        ("schema-null-refused", "no value"),
    ];
    for (fault, cause) in table {
        study(fault).refused(&["a.yaml:", cause]);
    }
    let told = study("missing-grid-says-nan").expect(1, "run a.yaml --no-figures").stderr;
    assert_has(&told, &["outside grid `c`", "x from 0 to 10", "x from 0.5 to 9.5"]);
}

#[test]
fn a_spreadsheets_error_is_no_comment_in_any_language() {
    for row in ["#ССЫЛКА!,30", "#NV,30", "#DIV/0!,#DIV/0!", "#¿NOMBRE?,30", "####,30"] {
        let study = study("csv-error-cell-drops-row");
        study.replace("r.csv", "#REF!,30", row);
        study.refused(&["line 4"]);
    }
}

#[test]
fn these_get_a_warning_whose_advice_cures_them() {
    let table = [
        ("geojson-mercator-advice", "remove `planar: true`", (", planar: true", ""), 65.969),
        ("degree-grid-read-as-km", "`crs: 4326`", ("c.npy", "c.npy, crs: 4326"), 14.7148),
        (
            "island-feature-fills-hole",
            "filled a hole",
            ("planar: true", "planar: true\n  feature: {natural: water}"),
            11.780,
        ),
    ];
    for (fault, advice, (old, new), truth) in table {
        let study = study(fault);
        assert_has(&study.expect(0, "run a.yaml --no-figures").stderr, &["warning: ", advice]);
        assert_has(&study.read("results/report.md"), &["**Warning:**"]);
        study.replace("a.yaml", old, new);
        assert!(!assert_gives(&study, truth).contains("warning"), "{fault}");
    }
    let told = study("csv-blank-row-joins-rings").expect(0, "run a.yaml --dry-run").stderr;
    assert_has(&told, &["warning: ", "blank row before line 7"]);

    let leaky = study("zero-diagonal-wall-leaks");
    assert_has(&leaky.expect(0, "run a.yaml --dry-run").stderr, &["warning: ", "`nodata: 0`"]);
    leaky.replace("a.yaml", "c.npy", "c.npy, nodata: 0");
    assert_has(&leaky.expect(1, "run a.yaml --no-figures").stderr, &["never reached"]);
}

#[test]
fn the_schema_takes_an_empty_value_only_where_the_parser_does() {
    let schema: serde_json::Value =
        serde_json::from_str(&Study::empty().expect(0, "schema").stdout).unwrap();
    for (key, property) in schema["properties"].as_object().unwrap() {
        let others = if key == "region" {
            "speed: 1\n"
        } else if key == "speed" {
            "region: {disk: {radius: 1}}\n"
        } else {
            "region: {disk: {radius: 1}}\nspeed: 1\n"
        };
        let parses = Study::of(format!("{others}{key}:"))
            .command("run a.yaml --dry-run")
            .output()
            .unwrap()
            .status
            .success();
        assert_eq!(property["anyOf"][1]["type"] == "null", parses, "{key}");
    }
}
