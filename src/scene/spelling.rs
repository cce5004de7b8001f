//! Suggestions for mistyped names.

/// The name that was most likely meant, if any is near enough: one typo or two away, or one that contains the word.
pub fn closest<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let distance = |name: &str| {
        let name = name.to_lowercase();
        let typos = strsim::osa_distance(&word, &name);
        if word.len() >= 3 && name.contains(&word) { typos.min(1) } else { typos }
    };
    let most = if word.chars().count() > 4 { 2 } else { 1 };
    names.into_iter().filter(|name| !name.is_empty() && distance(name) <= most).min_by_key(|name| distance(name))
}
