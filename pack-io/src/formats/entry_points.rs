//! The public functions that the formats have in common.

/// Defines the listed functions for one format. Doc comments before a name, such as an example, go
/// after the shared text.
///
/// `writes` and `reads` are the [`Format`](crate::codec::format::Format)s, and `rules` the
/// [`ActiveRules`](crate::codec::format::ActiveRules). `after` may be a function that checks and strips
/// what comes before the value. `as` gives a function the name that the format's own crate uses.
macro_rules! entry_points {
    (
        writes $writes:ty, reads $reads:ty, rules $rules:expr $(, after $after:path)?;
        $($(#[$extra:meta])* $kind:ident $(as $name:ident)?;)*
    ) => {
        entry_points!(@each [$writes, $reads, $rules $(, $after)?] $({$(#[$extra])*} $kind [$($name)? $kind])*);
    };
    (@each $format:tt $($extra:tt $kind:ident [$name:ident $($default:ident)?])*) => {
        $(entry_points!(@$kind $name $format $extra);)*
    };

    (@to_vec $name:ident [$writes:ty, $reads:ty, $rules:expr] {$($extra:tt)*}) => {
        /// Encodes `value` into a new vector.
        ///
        /// # Errors
        /// If the value has no encoding in this format, or a hand-written impl fails.
        ///
        $($extra)*
        #[cfg(feature = "alloc")]
        #[inline]
        pub fn $name<T: crate::Serialize + ?Sized>(value: &T) -> crate::Result<alloc::vec::Vec<u8>> {
            crate::codec::encode::collect::<$writes>($rules, &value)
        }
    };
    (@append $name:ident [$writes:ty, $reads:ty, $rules:expr] {$($extra:tt)*}) => {
        /// Appends `value` to `buffer`. On an error it appends nothing.
        ///
        /// # Errors
        /// If the value has no encoding in this format, or a hand-written impl fails.
        ///
        $($extra)*
        #[cfg(feature = "alloc")]
        #[inline]
        pub fn $name<T: crate::Serialize + ?Sized>(
            value: &T,
            buffer: &mut alloc::vec::Vec<u8>,
        ) -> crate::Result<()> {
            crate::codec::encode::append::<$writes>(buffer, $rules, |out| out.put(value))
        }
    };
    (@to_writer $name:ident [$writes:ty, $reads:ty, $rules:expr] {$($extra:tt)*}) => {
        /// Encodes `value` and writes all of it to `writer`, in one call if the writer takes that
        /// much. It does not flush.
        ///
        /// # Errors
        /// As [`to_vec`], in which case nothing is written, or if the writer fails.
        ///
        $($extra)*
        #[cfg(feature = "std")]
        pub fn $name<T: crate::Serialize + ?Sized, W: std::io::Write + ?Sized>(
            value: &T,
            mut writer: &mut W,
        ) -> crate::Result<()> {
            let bytes = crate::codec::encode::collect::<$writes>($rules, &value)?;
            Ok(crate::streams::io::send(&mut writer, &bytes, &mut 0)?)
        }
    };

    (@from_reader $($rest:tt)*) => {
        entry_points!(@stream {[], crate::Config::DEFAULT, "the default [`Config`](crate::Config)"} $($rest)*);
    };
    (@from_reader_with_config $($rest:tt)*) => {
        entry_points!(@stream {[config], config.checked()?, "`config`"} $($rest)*);
    };
    (
        @stream {[$($config:ident)?], $limits:expr, $whose:literal}
        $name:ident [$writes:ty, $reads:ty, $rules:expr] {$($extra:tt)*}
    ) => {
        /// Decodes the next value of `reader`, and reads no byte past it. That takes many small
        /// reads, so put a file or socket in a [`BufReader`](std::io::BufReader). To cap the bytes
        /// that are read, use [`Read::take`](std::io::Read::take).
        ///
        /// # Errors
        #[doc = concat!("If the reader fails, or the input is malformed, cut short, or past a limit of ", $whose, ".")]
        /// What was read is then gone, also after a timeout or `WouldBlock`.
        ///
        $($extra)*
        #[cfg(feature = "std")]
        pub fn $name<T: crate::Deserialize, R: std::io::Read + ?Sized>(
            mut reader: &mut R
            $(, $config: crate::Config)?
        ) -> crate::Result<T> {
            crate::streams::io::read_one::<$reads, T>(&mut reader, $rules, &$limits)
        }
    };

    (@from_bytes $($rest:tt)*) => { entry_points!(@read owned value default $($rest)*); };
    (@from_bytes_with_config $($rest:tt)*) => { entry_points!(@read owned value config $($rest)*); };
    (@from_bytes_view $($rest:tt)*) => { entry_points!(@read view value default $($rest)*); };
    (@from_bytes_view_with_config $($rest:tt)*) => { entry_points!(@read view value config $($rest)*); };
    (@take_from_bytes $($rest:tt)*) => { entry_points!(@read owned rest default $($rest)*); };
    (@take_from_bytes_with_config $($rest:tt)*) => { entry_points!(@read owned rest config $($rest)*); };
    (@take_from_bytes_view $($rest:tt)*) => { entry_points!(@read view rest default $($rest)*); };
    (@take_from_bytes_view_with_config $($rest:tt)*) => { entry_points!(@read view rest config $($rest)*); };

    // A reading function is three choices. Each arm below turns one into its pieces of the signature.
    (@read owned $($rest:tt)*) => {
        entry_points!(@read {Owned, [], crate::Deserialize, ""} $($rest)*);
    };
    (@read view $($rest:tt)*) => {
        entry_points!(@read {Borrowed, ['a], crate::DeserializeView<'a>, "The value may borrow from `bytes`."} $($rest)*);
    };
    (@read {$mode:ident, [$($a:lifetime)?], $($more:tt)*} value $($rest:tt)*) => {
        entry_points!(@read {$mode, [$($a)?], $($more)*} {ignoring_rest, T, "and ignores the rest"} $($rest)*);
    };
    (@read {$mode:ident, [$($a:lifetime)?], $($more:tt)*} rest $($rest:tt)*) => {
        entry_points!(@read {$mode, [$($a)?], $($more)*} {leading, (T, &$($a)? [u8]), "and returns it with the rest"} $($rest)*);
    };
    (@read $mode:tt $result:tt default $($rest:tt)*) => {
        entry_points!(@define $mode $result {[], &crate::Config::DEFAULT, "the default [`Config`](crate::Config)"} $($rest)*);
    };
    (@read $mode:tt $result:tt config $($rest:tt)*) => {
        entry_points!(@define $mode $result {[config], &config.checked()?, "`config`"} $($rest)*);
    };
    (
        @define {$mode:ident, [$($a:lifetime)?], $bound:path, $borrows:literal}
        {$run:ident, $output:ty, $does:literal} {[$($config:ident)?], $limits:expr, $whose:literal}
        $name:ident [$writes:ty, $reads:ty, $rules:expr $(, $after:path)?] {$($extra:tt)*}
    ) => {
        #[doc = concat!("Decodes the value that `bytes` starts with, ", $does, ". ", $borrows)]
        ///
        /// # Errors
        #[doc = concat!("If the input is malformed, cut short, or past a limit of ", $whose, ".")]
        ///
        $($extra)*
        #[inline]
        pub fn $name<$($a,)? T: $bound>(bytes: &$($a)? [u8] $(, $config: crate::Config)?) -> crate::Result<$output> {
            use crate::codec::decode::{$mode, ReadMode, $run};

            $(let bytes = $after(bytes)?;)?
            $run(bytes, $rules, $limits, $mode::read_outermost::<$reads>)
        }
    };
}
