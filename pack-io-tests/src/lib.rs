//! The tests are in `tests/`. This library only makes rustdoc run the code in the manual.
//!
//! `docs/schema-check.md` reads the files in `schemas/`.

macro_rules! pages {
    ($($(#[$gate:meta])* $name:ident $path:literal,)*) => {$(
        #[cfg(doctest)]
        $(#[$gate])*
        #[doc = include_str!(concat!("../../", $path))]
        mod $name {}
    )*};
}

pages! {
    architecture "docs/architecture.md",
    batches "docs/batches.md",
    columnar "docs/columnar.md",
    errors "docs/errors.md",
    #[cfg(feature = "files")]
    files "docs/files.md",
    formats "docs/formats.md",
    moving_in "docs/moving-in.md",
    neopack "docs/neopack.md",
    readme "README.md",
    schema_check "docs/schema-check.md",
    schema_evolution "docs/schema-evolution.md",
    streaming "docs/streaming.md",
    typescript "docs/typescript.md",
    untrusted_input "docs/untrusted-input.md",
    views_and_no_std "docs/views-and-no-std.md",
}
