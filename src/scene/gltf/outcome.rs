//! Failures, and the checks that every part of the loader makes.

/// The error is only a reason; the caller adds the file's name.
pub type Outcome<T> = Result<T, String>;

pub fn item<'a, T>(items: &'a [T], index: usize, kind: &str) -> Outcome<&'a T> {
    items.get(index).ok_or_else(|| format!("{kind} {index} is out of range: the file has {}", items.len()))
}

/// Says where in the file a failure lies.
pub fn within<T>(kind: &str, index: usize, outcome: Outcome<T>) -> Outcome<T> {
    outcome.map_err(|reason| format!("{kind} {index}: {reason}"))
}

/// Turns an error into a warning, unless the picture needs the part that failed.
pub fn warn_unless_needed<T>(is_needed: bool, outcome: Outcome<T>, warnings: &mut Vec<String>) -> Outcome<Option<T>> {
    match outcome {
        Err(reason) if !is_needed => {
            warnings.push(format!("{reason}; it is left out"));
            Ok(None)
        }
        other => other.map(Some),
    }
}

/// Turns a panic into an error, for decoders that are not mature enough to be trusted with bad data.
pub fn guarded<T>(decode: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode)).unwrap_or_else(|_| Err("its data is corrupt".into()))
}

pub fn check_finite(numbers: &[f32], what: &str) -> Outcome<()> {
    if numbers.iter().all(|number| number.is_finite()) { Ok(()) } else { Err(format!("{what} holds NaN or infinity")) }
}
