//! Files that GDAL, netCDF4 and ocean models write. The `checks` in each folder of `faults/` hold
//! its right value, and its first line says how that is known.

use crate::study::{BOX, Study, assert_has, assert_near, column};

fn study(fault: &str) -> Study {
    let study = Study::with_files(&format!("tests/pipeline/faults/{fault}"));
    study.write("a.yaml", study.read("e.yaml"));
    study
}

/// Returns what the run warned of.
#[track_caller]
fn assert_passes(study: &Study) -> String {
    let told = study.expect(0, "run a.yaml --no-figures").stderr;
    assert_eq!(study.table("a/cases.csv")[0]["status"], "ok");
    assert_eq!(study.table("a/checks.csv")[0]["passed"], "true");
    told
}

#[test]
fn these_are_read_rightly_without_a_warning() {
    let faults =
        "aux-xml-nodata aux-xml-scale centers-csv-as-sensors cfgrib-step-axis cpg-code-page
        csv-second-axis-ignored current-along-grid-axes direction-through-180 erddap-units-row
        esri-prj-albers esri-prj-gauss-kruger esri-prj-hotine feature-id-as-float grid-across-360
        kml-layer-ignored kml-track-dropped netcdf-km-scaled-twice netcdf-metres-as-km
        netcdf-packed-default-fill netcdf-time-units netcdf-zstd nodata-key-unmasks-fill
        prime-meridian region-across-360 road-of-no-width sites-csv-as-polygon
        stations-stacked-on-site swiss-grid-misplaced tiff-internal-mask tiff-sparse-tiles
        tiff-user-defined-system tiff-world-file tiff-z-scale netcdf-start-and-steps
        netcdf-counted-times netcdf-counted-places netcdf-axes-in-100km netcdf-unsigned-by-range
        shapefile-outline-in-outline tiff-band-by-name netcdf-moving-grid";
    for fault in faults.split_whitespace() {
        println!("{fault}");
        assert!(!assert_passes(&study(fault)).contains("warning"));
    }
}

#[test]
fn what_cannot_be_applied_is_refused_with_the_cause() {
    let table = [
        ("netcdf-nominal-axes", "curvilinear"),
        ("netcdf-rotated-transform", "rotates"),
        ("ascii-mask", ".msk"),
        ("aux-xml-colour", "missing pixels"),
        ("aux-xml-alpha", "missing pixels"),
        ("tiff-band-name", "no band `B2`"),
        ("tiff-big-endian-lerc", "LERC"),
    ];
    for (fault, cause) in table {
        study(fault).refused(&[cause]);
    }
}

#[test]
fn stored_limits_hold_whatever_their_type() {
    for fault in ["netcdf-stored-range", "netcdf-stored-marker"] {
        let told = study(fault).command("run a.yaml --no-figures").output().unwrap().stderr;
        let told = String::from_utf8(told).unwrap();
        assert!(["undefined", "missing"].iter().any(|word| told.contains(word)), "{told}");
    }
}

#[test]
fn a_mapping_without_a_datum_says_how_far_off_it_may_be() {
    for (fault, doubt) in [("cf-mapping-on-grs80", "0.4 km"), ("cf-mapping-on-sphere", "21.4 km")] {
        assert_has(&assert_passes(&study(fault)), &["warning: ", doubt]);
    }
}

#[test]
fn the_key_that_a_refusal_names_settles_the_matter() {
    let table = [
        ("csv-wall-left-out", "x = 34", "c.csv", "gaps: missing"),
        ("marker-in-deep-sea", "64 of its samples", "z.npy", "nodata: -9999"),
    ];
    for (fault, cause, file, key) in table {
        let study = study(fault);
        study.refused(&[cause, key]);
        study.replace("a.yaml", file, &format!("{file}, {key}"));
        assert_passes(&study);
    }
    let level = study("select-far-outside");
    level.refused(&["from 50000 to 100000 Pa"]);
    level.replace("a.yaml", "level: 850", "level: 85000");
    assert_passes(&level);
    study("zip-layer-dropped").refused(&["`layer`", "east.geojson, west.shp"]);
}

#[test]
fn a_crs_that_contradicts_its_file_names_both_systems() {
    let study = study("crs-key-overrides-file");
    let told = study.expect(1, "run a.yaml --no-figures").stderr;
    assert_has(&told, &["warning: ", "3104_Feet", "EPSG:32118", "remove `crs`"]);
    study.replace("a.yaml", ", crs: 32118", "");
    assert_passes(&study);
}

#[test]
fn a_missing_value_is_a_wall_however_the_formula_drops_it() {
    let rows = (0..=4).flat_map(|x| (0..=1).map(move |y| (x, y)));
    let cell = |(x, y)| format!("{x},{y},{}\n", if x == 2 { "NA" } else { "1" });
    for speed in ["1 + 0*c", "1 + c - c", "c^0", "if(c > 0, 1, 1)"] {
        let study = Study::of(format!(
            "region: {{rectangle: {{x: [3, 4], y: [0, 1]}}}}\ngrids: {{c: {{file: c.csv}}}}\nspeed: {speed}\nmethod: evaluate\ncenters: [[0.5, 0.5]]"
        ));
        study.write("c.csv", format!("x,y,c\n{}", rows.clone().map(cell).collect::<String>()));
        assert_has(&study.expect(1, "run a.yaml --no-figures").stderr, &["never reached"]);
    }
}

/// From 350° to 10° the speed 2 + cos d stays between 2.98 and 3, and not as low as 1.
#[test]
fn angles_with_a_period_go_the_short_way_round() {
    let radius = |period: u32| {
        let study = Study::of(format!(
            "region: {{points: [[9, 0]]}}\ngrids: {{d: {{file: d.csv, period: {period}}}}}\nspeed: 2 + cos(d*pi/180)\nmethod: evaluate\ncenters: [[0, 0]]"
        ));
        study.write("d.csv", "x,d\n0,350\n9,10\n").radius()
    };
    assert_near(radius(360), 3.005_08, 0.003);
    assert!(radius(0) > 5.0);
}

#[test]
fn stations_take_sites_of_their_own_on_every_engine() {
    for (speed, engine) in [("1", "auto"), ("1 + 0.01*x", "rays"), ("1", "grid")] {
        let study = Study::of(format!(
            "{BOX}speed: {speed}\nsolver: {{engine: {engine}}}\ncircles: 3\nsites: {{points: [[0, 0], [20, 0], [0, 20]]}}"
        ));
        study.cases();
        let centers = study.table("a/centers.csv");
        let mut places: Vec<_> =
            column(&centers, "x").into_iter().zip(column(&centers, "y")).collect();
        places.sort_unstable();
        places.dedup();
        assert_eq!(places.len(), 3, "{engine}");
    }
}

#[test]
fn a_row_of_totals_is_no_place_but_a_place_may_be_called_so() {
    let study = Study::of(
        "region: {file: towns.csv, as: points}\nspeed: 1\nmethod: evaluate\ncenters: [[0, 0]]\n",
    );
    for (last, radius) in [("Total,6,8", 5.0), ("Total,5,12", 13.0), ("Ely,6,8", 10.0)] {
        study.write("towns.csv", format!("name,x,y\nA,3,4\nB,3,0\nC,0,4\n{last}\n"));
        assert_near(study.cases()[0]["radius"].parse().unwrap(), radius, 1e-12);
    }
}
