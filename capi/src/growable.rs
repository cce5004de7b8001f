//! Structs that start with their own size, so that caller and library may be of different releases.

use blur::{Error, Result};

use crate::outcome::null;

/// # Safety
/// The struct must be `repr(C)`, start with a `usize`, and be valid for any bit pattern. It must have no trailing
/// padding, because a field added there later would not change its size.
pub unsafe trait Growable: Default {
    const NAME: &'static str;
    /// Its size in the first release that had it.
    const LEAST_SIZE: usize;
}

fn check_size<T: Growable>(size: usize) -> Result<()> {
    const MOST_SIZE: usize = 4096;
    if (T::LEAST_SIZE..=MOST_SIZE).contains(&size) && size.is_multiple_of(align_of::<usize>()) {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "{size} is not the size of a {}; start it with its init function and its sizeof",
        T::NAME
    )))
}

/// Fields that this release does not know are set to zero.
///
/// # Safety
/// `place` is null, or has room for `size` bytes.
pub unsafe fn init<T: Growable>(place: *mut T, size: usize) -> Result<()> {
    if place.is_null() {
        return Err(null(T::NAME));
    }
    check_size::<T>(size)?;
    let (defaults, bytes) = (T::default(), place.cast::<u8>());
    // SAFETY: nothing beyond `size` bytes is written.
    unsafe {
        bytes.write_bytes(0, size);
        bytes.copy_from_nonoverlapping((&raw const defaults).cast(), size.min(size_of::<T>()));
        place.cast::<usize>().write_unaligned(size);
    }
    Ok(())
}

/// Fields that the caller does not know get their defaults.
///
/// # Safety
/// `given` is null, or holds as many bytes as its first field says.
pub unsafe fn read<T: Growable>(given: *const T) -> Result<T> {
    if given.is_null() {
        return Err(null(T::NAME));
    }
    let mut value = T::default();
    // SAFETY: nothing beyond `size` bytes is read, and `T` takes any bits.
    let unknown = unsafe {
        let size = given.cast::<usize>().read_unaligned();
        check_size::<T>(size)?;
        let known = size.min(size_of::<T>());
        (&raw mut value).cast::<u8>().copy_from_nonoverlapping(given.cast(), known);
        std::slice::from_raw_parts(given.cast::<u8>().add(known), size - known)
    };
    if unknown.iter().any(|&byte| byte != 0) {
        return Err(Error::Unsupported(format!("{} sets a field that this library is too old to know", T::NAME)));
    }
    Ok(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second release of a struct that first had one field besides its size.
    #[repr(C)]
    #[derive(Debug, PartialEq)]
    struct Grown([usize; 3]);

    impl Default for Grown {
        fn default() -> Self {
            Self([0, 11, 22])
        }
    }

    // SAFETY: it is three whole words.
    unsafe impl Growable for Grown {
        const NAME: &'static str = "Grown";
        const LEAST_SIZE: usize = 2 * WORD;
    }

    const WORD: usize = size_of::<usize>();

    #[test]
    fn an_older_caller_gets_defaults_and_a_newer_one_is_not_ignored() {
        let mut words = [9usize; 4];
        let place = words.as_mut_ptr().cast::<Grown>();
        // SAFETY: no size given is more than the four words.
        unsafe {
            init(place, 2 * WORD).unwrap();
            assert_eq!(*place.cast::<[usize; 4]>(), [2 * WORD, 11, 9, 9]);
            assert_eq!(read(place).unwrap(), Grown([2 * WORD, 11, 22]));
            init(place, 4 * WORD).unwrap();
            assert_eq!(read(place).unwrap(), Grown([4 * WORD, 11, 22]));
            *place.cast::<usize>().add(3) = 1;
            assert!(matches!(read(place), Err(Error::Unsupported(_))));
            assert!(init(place, WORD).is_err());
        }
    }
}
