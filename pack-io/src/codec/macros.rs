//! The boilerplate around a built-in impl's body.

/// Implements `Serialize`. The body may name the format `F`.
macro_rules! writes {
    ([$($generics:tt)*] $ty:ty $(where [$($bounds:tt)*])?, $shape:expr, |$this:pat_param, $out:ident| $body:expr $(, equal bytes if $equal:expr)? $(, text |$text:ident| $as_text:expr)?) => {
        impl<$($generics)*> $crate::Serialize for $ty $(where $($bounds)*)? {
            #[inline]
            fn serialize<E: $crate::Encode + ?Sized>(&self, encoder: &mut E) -> $crate::Result<()> {
                $crate::codec::encode::serialize(self, encoder)
            }

            const __WRITES: $crate::codec::raw::Shape<Self, $crate::codec::raw::Writes> = $shape;
            $(const __EQUAL_BYTES: bool = $equal;)?

            $(
                #[inline(always)]
                fn __as_text(&self) -> Option<&str> {
                    let $text = self;
                    $as_text
                }
            )?

            #[inline]
            fn __write<'w, F: $crate::codec::format::Format>(
                &self,
                $out: $crate::codec::raw::Out<'w, F>,
            ) -> $crate::codec::raw::Out<'w, F> {
                let $this = self;
                $body
            }
        }
    };
}

/// Implements `Deserialize`. The bodies may name the format `F` and the mode `M`.
macro_rules! reads_owned {
    (
        [$($generics:tt)*] $ty:ty $(where [$($bounds:tt)*])?, $shape:expr, |$reader:ident| $body:expr
        $(, in place |$this:ident| $in_place:expr)? $(, boxed $boxed:expr)?
        $(, version of $inner:ty)? $(, rows |$row:ident| $rows:expr)?
    ) => {
        const _: () = {
            #[allow(dead_code)]
            type M = $crate::codec::decode::Owned;

            impl<$($generics)*> $crate::Deserialize for $ty $(where $($bounds)*)? {
                #[inline]
                fn deserialize<D: $crate::Decode + ?Sized>(decoder: &mut D) -> $crate::Result<Self> {
                    $crate::codec::decode::deserialize(decoder)
                }

                const __READS: $crate::codec::raw::Shape<Self, $crate::codec::raw::Reads> = $shape;
                $(const __VERSION: Option<u32> = <$inner>::__VERSION;)?

                #[inline]
                fn __read<F: $crate::codec::format::Format>(
                    $reader: &mut $crate::codec::raw::Reader<'_, '_>,
                ) -> $crate::codec::raw::ReadResult<Self> {
                    $body
                }

                $(
                    #[inline]
                    fn __read_in_place<F: $crate::codec::format::Format>(
                        &mut self,
                        $reader: &mut $crate::codec::raw::Reader<'_, '_>,
                    ) -> $crate::codec::raw::ReadResult<()> {
                        let $this = self;
                        $in_place
                    }
                )?

                $(
                    #[cfg(feature = "batch")]
                    #[cfg_attr(not(debug_assertions), inline(always))]
                    fn __read_row<'a>(
                        $row: &mut $crate::codec::batch::read::Row<'_, 'a>,
                        $reader: &mut $crate::codec::raw::Reader<'a, '_>,
                    ) -> $crate::codec::raw::ReadResult<Self> {
                        $rows
                    }
                )?

                $(
                    #[cfg(feature = "alloc")]
                    fn __read_boxed<F: $crate::codec::format::Format>(
                        $reader: &mut $crate::codec::raw::Reader<'_, '_>,
                    ) -> $crate::codec::raw::ReadResult<alloc::boxed::Box<Self>> {
                        $boxed
                    }
                )?
            }
        };
    };
}

/// Implements `DeserializeView<'a>`. The body may name the format `F` and the mode `M`.
macro_rules! reads_view {
    (
        [$($generics:tt)*] $ty:ty $(where [$($bounds:tt)*])?, $shape:expr, |$reader:ident| $body:expr
        $(, boxed $boxed:expr)? $(, rows |$row:ident| $rows:expr)?
    ) => {
        const _: () = {
            #[allow(dead_code)]
            type M = $crate::codec::decode::Borrowed;

            impl<'a, $($generics)*> $crate::DeserializeView<'a> for $ty $(where $($bounds)*)? {
                #[inline]
                fn deserialize_view(decoder: &mut $crate::Decoder<'a>) -> $crate::Result<Self> {
                    decoder.read_view()
                }

                const __VIEWS: $crate::codec::raw::Shape<Self, $crate::codec::raw::Reads> = $shape;

                #[inline]
                fn __view<F: $crate::codec::format::Format>(
                    $reader: &mut $crate::codec::raw::Reader<'a, '_>,
                ) -> $crate::codec::raw::ReadResult<Self> {
                    $body
                }

                $(
                    #[cfg(feature = "batch")]
                    #[cfg_attr(not(debug_assertions), inline(always))]
                    fn __view_row(
                        $row: &mut $crate::codec::batch::read::Row<'_, 'a>,
                        $reader: &mut $crate::codec::raw::Reader<'a, '_>,
                    ) -> $crate::codec::raw::ReadResult<Self> {
                        $rows
                    }
                )?

                $(
                    #[cfg(feature = "alloc")]
                    fn __view_boxed<F: $crate::codec::format::Format>(
                        $reader: &mut $crate::codec::raw::Reader<'a, '_>,
                    ) -> $crate::codec::raw::ReadResult<alloc::boxed::Box<Self>> {
                        $boxed
                    }
                )?
            }
        };
    };
}

/// Implements both modes of reading from one body. The parameters in the first brackets are read the
/// same way as the whole; those in the second are copied as they are. `rows` reads it from a batch,
/// if it takes more than one column there, or is worth reading without its native bytes.
macro_rules! reads {
    // Such a type borrows nothing, so even in a view it can be read from any column of a batch.
    ([] $([$($more:tt)*])? for $ty:ty, $shape:expr, |$reader:ident| $body:expr) => {
        reads!([] $([$($more)*])? for $ty, $shape, |$reader| $body,
            rows |row| row.any::<$crate::codec::decode::Owned, Self>($reader));
    };
    (
        [$($param:ident),*] $([$($more:tt)*])? for $ty:ty $(where [$($bounds:tt)*])?, $shape:expr,
        |$reader:ident| $body:expr $(, in place |$this:ident| $in_place:expr)? $(, boxed $boxed:expr)?
        $(, version of $inner:ty)? $(, rows |$row:ident| $rows:expr)?
    ) => {
        reads_owned!(
            [$($param: $crate::Deserialize,)* $($($more)*)?] $ty $(where [$($bounds)*])?, $shape,
            |$reader| $body $(, in place |$this| $in_place)? $(, boxed $boxed)? $(, version of $inner)?
            $(, rows |$row| $rows)?
        );
        reads_view!(
            [$($param: $crate::DeserializeView<'a>,)* $($($more)*)?] $ty $(where [$($bounds)*])?,
            $shape, |$reader| $body $(, boxed $boxed)? $(, rows |$row| $rows)?
        );
    };
}

/// Reads a `$ty` inside a body of `reads!`.
macro_rules! read {
    ($reader:ident, $ty:ty) => {
        <M as $crate::codec::decode::ReadMode<'_, $ty>>::read::<F>($reader)
    };
}

/// Reads a `$ty` inside the `rows` of `reads!`.
#[allow(unused_macros)]
macro_rules! cells {
    ($row:ident, $reader:ident, $ty:ty) => {
        <M as $crate::codec::decode::ReadMode<'_, $ty>>::row($row, $reader)
    };
}

/// The shape of `$ty` inside `reads!`.
macro_rules! shape {
    ($ty:ty) => {
        <M as $crate::codec::decode::ReadMode<'_, $ty>>::SHAPE
    };
}

/// Implements `MaxSize`. The size is worked out twice: natively, and with `POSTCARD` true.
macro_rules! max_size {
    ([$($generics:tt)*] $ty:ty $(where [$($bounds:tt)*])? = $size:expr) => {
        impl<$($generics)*> $crate::MaxSize for $ty $(where $($bounds)*)? {
            const MAX_SIZE: usize = max_size!(in false => $size);
            const __POSTCARD_SIZE: usize = max_size!(in true => $size);
        }
    };
    (in $is_postcard:literal => $size:expr) => {{
        #[allow(dead_code)]
        const POSTCARD: bool = $is_postcard;
        $size
    }};
}

/// The greatest length of `$ty` inside `max_size!`.
macro_rules! size {
    ($ty:ty) => {
        (if POSTCARD {
            <$ty as $crate::MaxSize>::__POSTCARD_SIZE
        } else {
            <$ty as $crate::MaxSize>::MAX_SIZE
        })
    };
}
