//! The quality figures that the manual publishes. Tests read them from the page itself, so neither can drift.

/// How far a measured PSNR may be from the published one, either way.
const TOLERANCE_DB: f64 = 0.5;

/// A cell of the first table after a heading. Backticks and asterisks in the names are ignored.
pub fn table_cell(page: &str, heading: &str, row: &str, column: &str) -> f64 {
    let cells =
        |line: &str| -> Vec<String> { line.split('|').map(|cell| cell.trim().replace(['`', '*'], "")).collect() };
    let mut table = page
        .lines()
        .skip_while(|line| line.trim_start_matches('#').trim() != heading)
        .skip_while(|line| !line.starts_with('|'))
        .take_while(|line| line.starts_with('|'))
        .map(cells);
    let column_at = table.next().and_then(|header| header.iter().position(|name| name == column));
    let value = table.find(|cells| cells[1] == row).and_then(|cells| cells[column_at?].parse().ok());
    value.unwrap_or_else(|| panic!("{heading} has no figure for {row} and {column}"))
}

pub fn published(heading: &str, row: &str, column: &str) -> f64 {
    table_cell(include_str!("../../../docs/figures.md"), heading, row, column)
}

/// Holds measured decibels, by row, against one column of docs/figures.md.
#[track_caller]
pub fn assert_as_published(heading: &str, column: &str, measured: &[(&str, f64)]) {
    let differing: Vec<String> = (measured.iter())
        .map(|&(row, db)| (row, db, published(heading, row, column)))
        .filter(|(_, db, published)| (db - published).abs() > TOLERANCE_DB)
        .map(|(row, db, published)| format!("{row}: {db:.2} dB, published {published}"))
        .collect();
    assert!(differing.is_empty(), "{heading}, {column}: {differing:#?}");
}

/// The same for a whole column, with its mean.
#[track_caller]
pub fn assert_column_as_published(heading: &str, column: &str, measured: &[(&str, f64)]) {
    let mean = measured.iter().map(|(_, db)| db).sum::<f64>() / measured.len() as f64;
    assert_as_published(heading, column, &[measured, &[("mean", mean)]].concat());
}
