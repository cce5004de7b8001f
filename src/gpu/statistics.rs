//! Summaries of measured times and of pixels.

/// Of an even number of values, it is the upper of the middle two.
pub fn median<T: Copy + Into<f64>>(values: impl IntoIterator<Item = T>) -> Option<T> {
    let mut values: Vec<T> = values.into_iter().collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, |&a, &b| a.into().total_cmp(&b.into())).1)
}
