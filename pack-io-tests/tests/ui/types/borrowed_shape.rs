// A hand-written impl cannot take over another type's proof of being plain bytes.
struct Name(String);

impl pack_io::Serialize for Name {
    fn serialize<E: pack_io::Encode + ?Sized>(&self, encoder: &mut E) -> pack_io::Result<()> {
        self.0.serialize(encoder)
    }

    const __WRITES: pack_io::__private::Shape<Self, pack_io::__private::Writes> =
        <[u8; 24]>::__WRITES;
}

fn main() {}
