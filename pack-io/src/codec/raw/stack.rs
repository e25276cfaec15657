//! Where the stack pointer is, and where the thread's stack ends. Stacks grow downwards.

use core::ops::Range;

/// The most that is kept free at the end of a thread's stack, for frames that are not checked.
const RESERVE: usize = super::budget::kibibytes(if cfg!(debug_assertions) { 64 } else { 32 });

/// Returns the stack pointer. The address of a local would do, but a sanitizer moves locals to a
/// stack of its own, so that is used only where the register cannot be read.
#[inline(always)]
pub(crate) fn pointer() -> usize {
    #[allow(unused_macros)]
    macro_rules! register {
        ($instruction:literal) => {{
            let pointer: usize;
            // SAFETY: it copies one register to another. `pure` lets the compiler merge the reads
            // within a frame, where they are equal; no memory access depends on the result.
            unsafe {
                core::arch::asm!(
                    $instruction,
                    out(reg) pointer,
                    options(pure, nomem, nostack, preserves_flags),
                );
            }
            pointer
        }};
    }
    cfg_select! {
        // Miri's locals lie anywhere, and its stack has no end.
        miri => { usize::MAX / 2 }
        all(target_arch = "x86_64", target_pointer_width = "64") => { register!("mov {}, rsp") }
        target_arch = "x86" => { register!("mov {}, esp") }
        any(target_arch = "arm", all(target_arch = "aarch64", target_pointer_width = "64")) => {
            register!("mov {}, sp")
        }
        any(target_arch = "riscv32", target_arch = "riscv64") => { register!("mv {}, sp") }
        _ => {{
            let local = 0_u8;
            core::hint::black_box(&raw const local).addr()
        }}
    }
}

/// Returns how much more of the thread's stack may be taken, unless this runs on another stack or
/// the system does not say.
#[inline]
pub(crate) fn left() -> Option<usize> {
    let (here, thread) = (pointer(), of_thread());
    let reserve = RESERVE.min(thread.len() / 4);
    thread.contains(&here).then(|| (here - thread.start).saturating_sub(reserve))
}

/// Returns the addresses of this thread's stack, or an empty range if the system does not say.
#[inline]
pub(crate) fn of_thread() -> Range<usize> {
    cfg_select! {
        all(feature = "std", not(miri)) => {{
            std::thread_local! {
                static FOUND: core::cell::Cell<Option<(usize, usize)>> =
                    const { core::cell::Cell::new(None) };
            }
            #[cold]
            #[inline(never)]
            fn find() -> (usize, usize) {
                let found = ask_system().unwrap_or((0, 0));
                FOUND.set(Some(found));
                found
            }
            let (start, end) = FOUND.get().unwrap_or_else(find);
            start..end
        }}
        _ => { 0..0 }
    }
}

#[cfg(all(feature = "std", not(miri)))]
cfg_select! {
    any(target_os = "linux", target_os = "android") => {
        fn ask_system() -> Option<(usize, usize)> {
            use core::ffi::{c_int, c_void};

            /// Larger than any C library's `pthread_attr_t`, which is at most 64 bytes.
            #[repr(C, align(16))]
            struct Attributes([u8; 256]);

            unsafe extern "C" {
                safe fn pthread_self() -> usize;
                fn pthread_getattr_np(thread: usize, attributes: *mut Attributes) -> c_int;
                fn pthread_attr_getstack(
                    attributes: *const Attributes,
                    start: *mut *mut c_void,
                    size: *mut usize,
                ) -> c_int;
                fn pthread_attr_destroy(attributes: *mut Attributes) -> c_int;
            }

            // Of the main thread's stack, musl reports only the part that has been used so far.
            #[cfg(any(target_env = "musl", target_env = "ohos"))]
            {
                unsafe extern "C" {
                    safe fn gettid() -> c_int;
                }
                if gettid().cast_unsigned() == std::process::id() {
                    return main_thread();
                }
            }

            let (mut attributes, mut start, mut size) =
                (Attributes([0; _]), core::ptr::null_mut(), 0);
            // SAFETY: the thread is running, and `attributes` has room for what this writes.
            if unsafe { pthread_getattr_np(pthread_self(), &mut attributes) } != 0 {
                return None;
            }
            // SAFETY: the call above initialised `attributes`, and the results go to locals.
            let status = unsafe { pthread_attr_getstack(&attributes, &mut start, &mut size) };
            // SAFETY: `attributes` is initialised, and is not used again.
            unsafe { pthread_attr_destroy(&mut attributes) };
            (status == 0).then(|| (start.addr(), start.addr().saturating_add(size)))
        }

        /// Finds the main thread's stack from its limit, and from the program's path, which Linux puts at its top.
        #[cfg(any(all(test, target_pointer_width = "64"), target_env = "musl", target_env = "ohos"))]
        fn main_thread() -> Option<(usize, usize)> {
            use core::ffi::{c_int, c_ulong};

            const AT_EXECFN: c_ulong = 31;
            const RLIMIT_STACK: c_int = 3;
            /// The top is at most this far above the start of the path.
            const PATH_MAX: usize = 4096 + 16;
            /// What is assumed of a stack without a limit.
            const LARGEST: u64 = 1 << 27;

            unsafe extern "C" {
                safe fn getauxval(kind: c_ulong) -> c_ulong;
                // musl's limits have 64 bits on every CPU.
                safe fn getrlimit(resource: c_int, limits: &mut [u64; 2]) -> c_int;
            }

            let (end, mut limits) = (getauxval(AT_EXECFN) as usize, [0; 2]);
            (getrlimit(RLIMIT_STACK, &mut limits) == 0).then_some(())?;
            let size = (limits[0].min(LARGEST) as usize).checked_sub(PATH_MAX)?;
            Some((end.checked_sub(size)?, end))
        }
    }
    target_vendor = "apple" => {
        fn ask_system() -> Option<(usize, usize)> {
            unsafe extern "C" {
                safe fn pthread_self() -> usize;
                fn pthread_get_stackaddr_np(thread: usize) -> *mut core::ffi::c_void;
                fn pthread_get_stacksize_np(thread: usize) -> usize;
            }

            // SAFETY: the thread is running.
            let end = unsafe { pthread_get_stackaddr_np(pthread_self()) }.addr();
            // SAFETY: the thread is running.
            let size = unsafe { pthread_get_stacksize_np(pthread_self()) };
            Some((end.checked_sub(size)?, end))
        }
    }
    windows => {
        fn ask_system() -> Option<(usize, usize)> {
            #[link(name = "kernel32")]
            unsafe extern "system" {
                safe fn GetCurrentThreadStackLimits(start: &mut usize, end: &mut usize);
            }

            let (mut start, mut end) = (0, 0);
            GetCurrentThreadStackLimits(&mut start, &mut end);
            Some((start, end))
        }
    }
    _ => {
        fn ask_system() -> Option<(usize, usize)> {
            None
        }
    }
}

#[cfg(all(test, feature = "std", target_os = "linux", not(miri)))]
mod tests {
    use super::*;

    #[test]
    fn the_pointer_lies_in_a_stack_of_the_size_asked_for() {
        let thread = std::thread::Builder::new().stack_size(1 << 20);
        let (pointer, stack) = thread.spawn(|| (pointer(), of_thread())).unwrap().join().unwrap();
        assert!(stack.contains(&pointer), "{pointer:#x} in {stack:#x?}");
        assert!((1 << 19..8 << 20).contains(&stack.len()), "{stack:#x?}");
    }

    #[test]
    #[cfg(target_arch = "x86_64")]
    fn the_main_threads_stack_lies_within_what_linux_allows() {
        let row = |file: &str, name: &str| {
            let text = std::fs::read_to_string(file).unwrap();
            std::string::String::from(text.lines().find(|line| line.contains(name)).unwrap())
        };
        let (map, limit) = (row("/proc/self/maps", "[stack]"), row("/proc/self/limits", "stack"));
        let top = usize::from_str_radix(map.split(['-', ' ']).nth(1).unwrap(), 16).unwrap();
        let limit = limit.split_whitespace().nth(3).unwrap().parse().unwrap_or(usize::MAX);
        let (bottom, (start, end)) = (top - limit.min(1 << 27), main_thread().unwrap());
        assert!((bottom..bottom + 8192).contains(&start) && (top - 8192..top).contains(&end));
    }
}
