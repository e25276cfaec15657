//! `Config::max_stack`, and threads that are smaller or larger than usual.

use pack_io::SerialError::DepthLimitExceeded;
use pack_io::{Config, decode_with_config};

use crate::isolation::{isolated, on_stack};
use crate::support::types::{Chain, nested};
use crate::support::{MIB, Way};

const ENDLESS: Config = Config::new().with_max_depth(usize::MAX);

#[test]
fn max_stack_holds_in_every_way() {
    isolated(|| {
        let config = ENDLESS.with_max_stack(32 << 10);
        for way in Way::CONFIGURABLE {
            assert_eq!(way.decode::<Chain>(&nested(2), config).err(), None, "{way:?}");
            let error = way.decode::<Chain>(&nested(4000), config).err();
            assert_eq!(error, Some(DepthLimitExceeded { max_depth: usize::MAX }), "{way:?}");
        }
    });
}

#[test]
#[cfg(any(target_os = "linux", target_vendor = "apple", windows))]
fn by_default_the_thread_sets_the_limit() {
    isolated(|| {
        let reads = |depth| decode_with_config::<Chain>(&nested(depth), ENDLESS).is_ok();
        assert!(on_stack(128 << 10, || reads(10) && !reads(1_000_000)));
        assert!(on_stack(64 * MIB, || reads(20_000)));
    });
}
