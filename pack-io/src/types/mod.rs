//! The impls for the types of `std` and of other crates, a family to a file, and [`Seq`](seq::Seq).

#[cfg(feature = "alloc")]
mod collections;
mod compound;
mod fixed;
pub(crate) mod foreign;
#[cfg(feature = "std")]
mod hashed;
mod net;
mod numbers;
#[cfg(feature = "std")]
mod os;
#[cfg(feature = "alloc")]
mod pointers;
mod ranges;
pub(crate) mod seq;
mod slices;
#[cfg(feature = "alloc")]
mod strings;
mod time;
mod wrappers;
