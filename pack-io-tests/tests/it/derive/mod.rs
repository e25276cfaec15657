//! The derives on every kind of type, in every kind of surroundings.

mod generics;
mod hygiene;
mod layout;
mod shapes;
