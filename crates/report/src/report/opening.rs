//! The opening of the report: the problem, the findings and the contents.

use study::results::{Verdict, bracketed, counted};

use super::checks::{Finding, Numbered, published_columns, subject_columns};
use super::document::{Align, Column, Document};
use super::inline::escape;
use super::section::{Counts, Section};

const PROBLEM: &str = "Signals leave n centers at the time t0, and spread at a speed f(t, x, y) that varies in space and \
    time. The task is to place the centers so that the radius, which is the time until all of a region is reached, is least. \
    A study with demand may ask for the least mean time, or the greatest share within a time, instead.";
const REFERENCE: &str = "The problem is that of P. D. Lebedev, A. A. Lempert and A. L. Kazakov, “Algorithms of optimal \
    covering of 2D sets with dynamical metrics”, *Izv. IMI UdGU* 60 (2022), 58–72, \
    [doi:10.35634/2226-3594-2022-60-04](https://doi.org/10.35634/2226-3594-2022-60-04).";

type Count = fn(&Counts) -> usize;

/// What the report calls the start of an experiment's section.
pub(super) fn anchor(index: usize) -> String {
    format!("experiment-{}", index + 1)
}

pub(super) fn write(document: &mut Document, sections: &[Section]) {
    let link = |index: usize| format!("[{}](#{})", sections[index].title, anchor(index));
    let columns = |more: Vec<_>| {
        let experiment = Column::new("Experiment", Align::Text, |row: &Numbered| link(row.0));
        [experiment].into_iter().chain(subject_columns()).chain(more).collect::<Vec<_>>()
    };
    let picked = |is_wanted: fn(&Finding) -> bool| {
        let of_section = |at: usize| sections[at].findings.iter().map(move |row| (at, row));
        let all = (0..sections.len()).flat_map(of_section);
        all.filter(|(_, row)| is_wanted(row)).collect::<Vec<Numbered>>()
    };
    let answered = (0..sections.len()).filter(|&index| !sections[index].answer.is_empty());
    document.list(
        &answered
            .map(|index| format!("{}: {}", link(index), sections[index].answer))
            .collect::<Vec<_>>(),
    );
    document.text(PROBLEM);
    document.text(REFERENCE);

    document.heading(2, "Findings");
    document.text(summary(sections));
    let news = picked(|row| {
        !(row.verdict.is_empty()
            || row.verdict == Verdict::Reproduced.name()
            || row.quantity == "centers")
    });
    let news =
        news.into_iter().map(|(index, row)| format!("In {}, {}", link(index), in_words(row)));
    let gaps = (0..sections.len()).filter_map(|index| {
        let gap = sections[index].gap.as_ref()?;
        Some(format!("In {}, no layout beats a search by more than {gap}.", link(index)))
    });
    document.list(&news.chain(gaps).collect::<Vec<_>>());

    let failed = picked(|row| row.fault.is_some());
    if !failed.is_empty() {
        document.heading(3, "Failed checks");
        let why = Column::text("Why", |row: &Numbered| row.1.fault.as_deref().unwrap_or_default());
        document.table(&failed, &columns(vec![why]));
    }
    let judged = picked(|row| !row.verdict.is_empty());
    if !judged.is_empty() {
        document.heading(3, "Verdicts on published values");
        document.aside(
            "A value is *reproduced* if the result is within its tolerance, *improved* if the radius found is smaller, \
             and otherwise it *differs*. For centers, the difference is the greatest distance between partners. \
             Each experiment's notes say why.",
        );
        document.table(&judged, &columns(published_columns().into()));
    }

    document.heading(2, "Experiments");
    let count = |heading, count: Count| {
        Column::number(heading, move |&index: &usize| match count(&sections[index].counts) {
            0 => String::new(),
            count => count.to_string(),
        })
    };
    let columns = [
        Column::new("Experiment", Align::Text, |&index| link(index)),
        Column::new("File", Align::Text, |&index: &usize| sections[index].file.clone()),
        Column::new("Figures", Align::Text, |&index: &usize| figure_numbers(&sections[index])),
        count("Cases", |counts| counts.ok + counts.inexact + counts.failed),
        count("Inexact", |counts| counts.inexact),
        count("Failed", |counts| counts.failed),
        count("Checks", |counts| counts.checks_passed + counts.checks_failed),
        count("Checks failed", |counts| counts.checks_failed),
        count("Warnings", |counts| counts.warnings),
    ];
    document.table(&(0..sections.len()).collect::<Vec<_>>(), &columns);
}

/// Such as "the radius (t0 = 1) is 1.1, against the published 1.27: improved."
fn in_words(row: &Finding) -> String {
    let (Finding { quantity, computed, published, .. }, place) = (row, bracketed(&row.place));
    let words = format!("the {quantity}{place} is {computed}, against the published {published}");
    format!("{}: **{}**.", escape(&words), escape(&row.verdict))
}

fn figure_numbers(section: &Section) -> String {
    let numbers: Vec<usize> = section.document.figures().map(|(_, number)| number).collect();
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first}–{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|one, next| one + 1 == *next).map(run).collect::<Vec<_>>().join(", ")
}

fn summary(sections: &[Section]) -> String {
    let mut summary = format!("This report has {}.", counted(sections.len(), "experiment"));
    let mut tally = |subject: &str, parts: &[(Count, &str)]| {
        let part = |(count, state): &(Count, &str)| {
            let total: usize = sections.iter().map(|section| count(&section.counts)).sum();
            (total > 0).then(|| format!("{total} {state}"))
        };
        let present: Vec<String> = parts.iter().filter_map(part).collect();
        if !present.is_empty() {
            summary += &format!(" {subject}: {}.", present.join(", "));
        }
    };
    tally(
        "Cases",
        &[(|of| of.ok, "ok"), (|of| of.inexact, "**inexact**"), (|of| of.failed, "**failed**")],
    );
    tally("Checks", &[(|of| of.checks_passed, "passed"), (|of| of.checks_failed, "**failed**")]);
    tally(
        "Published values",
        &[
            (|of| of.reproduced, "reproduced"),
            (|of| of.improved, "improved"),
            (|of| of.different, "different"),
        ],
    );
    tally("Figures and exports", &[(|of| of.unmade, "**not made**")]);
    summary
}
