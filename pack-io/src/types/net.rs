//! IP and socket addresses.

use core::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV4, SocketAddrV6};

use crate::codec::raw::Shape;

macro_rules! family {
    ($ip:ident $octets:literal, $socket:ident $(, $unwritten:literal)*) => {
        writes!([] $ip, Shape::at_least($octets).distinct(), |ip, out| {
            out.admit(stringify!($ip)).array(ip.octets())
        });
        reads!([] for $ip, Shape::at_least($octets), |reader| {
            reader.admit::<F>(stringify!($ip))?;
            reader.array::<$octets>().map($ip::from)
        });
        max_size!([] $ip = $octets);

        writes!([] $socket, Shape::at_least($octets + 1), |socket, out| {
            out.admit(stringify!($socket)).put(socket.ip()).put(&socket.port())
        });
        reads!([] for $socket, Shape::at_least($octets + 1), |reader| {
            reader.admit::<F>(stringify!($socket))?;
            Ok($socket::new(read!(reader, $ip)?, read!(reader, u16)? $(, $unwritten)*))
        });
        max_size!([] $socket = $octets + size!(u16));
    };
}

family!(Ipv4Addr 4, SocketAddrV4);
// The flow label and the scope mean nothing on another host, and are not written.
family!(Ipv6Addr 16, SocketAddrV6, 0, 0);

macro_rules! either_family {
    ($ty:ident, $v4:ty, $v6:ty) => {
        writes!([] $ty, Shape::at_least(5), |address, out| {
            let out = out.admit(stringify!($ty));
            match address {
                $ty::V4(address) => out.variant(0).put(address),
                $ty::V6(address) => out.variant(1).put(address),
            }
        });
        reads!([] for $ty, Shape::at_least(5), |reader| {
            reader.admit::<F>(stringify!($ty))?;
            match reader.variant::<F>(stringify!($ty), &[])? {
                0 => read!(reader, $v4).map($ty::V4),
                1 => read!(reader, $v6).map($ty::V6),
                index => Err(reader.unknown_variant(stringify!($ty), index)),
            }
        });
        max_size!([] $ty = 1 + size!($v6));
    };
}

either_family!(IpAddr, Ipv4Addr, Ipv6Addr);
either_family!(SocketAddr, SocketAddrV4, SocketAddrV6);
