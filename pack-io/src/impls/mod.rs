//! The impls for other crates' types, a family to a file.

#[cfg(feature = "alloc")]
mod collections;
mod compound;
mod fixed;
mod foreign;
#[cfg(feature = "std")]
mod hashed;
mod net;
mod numbers;
#[cfg(feature = "std")]
mod os;
#[cfg(feature = "alloc")]
mod pointers;
mod ranges;
mod slices;
#[cfg(feature = "alloc")]
mod strings;
mod time;
mod wrappers;
