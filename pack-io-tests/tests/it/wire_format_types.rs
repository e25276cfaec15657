// The types that `WIRE_FORMAT.md` declares. The peer of the TypeScript tests includes this too.

documented_types! {
    struct Point { x: i16, y: i16 }
    enum Shape { Dot, Line(u16, i16), Text { body: String } }
    enum Op { #[pack_io(index = 5)] Get, Put(u8) }

    #[pack_io(version = 1)]
    struct V1 { id: u32, name: String }
    #[pack_io(version = 2)]
    struct V2 { id: u32, name: String, #[pack_io(since = 2)] age: u16 }
    #[pack_io(version = 3)]
    struct V3 { id: u32, #[pack_io(deprecated = 3)] name: String, #[pack_io(since = 2)] age: u16 }
    #[pack_io(version = 3)]
    struct R3 { id: u32, #[pack_io(retired = 3)] name: String, #[pack_io(since = 2)] age: u16 }

    #[pack_io(version = 2)]
    struct W2 { #[pack_io(was(type = "u8", until = 2))] size: u16, id: u8, #[pack_io(since = 2)] done: bool }

    #[pack_io(version = 2)]
    enum Signal { #[pack_io(other)] Unknown, Level(u8), #[pack_io(since = 2)] Label(String) }
}
