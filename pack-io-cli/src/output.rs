//! Standard output. It is buffered, and flushed whenever the command may have to wait for input.

use std::cell::RefCell;
use std::io::{self, BufWriter, Read, StdoutLock, Write};

struct Buffer {
    writer: BufWriter<StdoutLock<'static>>,
    /// Why the flush before a read failed. That is no fault of the input, so the next write reports it.
    failed: Option<io::Error>,
}

thread_local! {
    static BUFFER: RefCell<Buffer> = RefCell::new(Buffer {
        writer: BufWriter::with_capacity(64 << 10, io::stdout().lock()),
        failed: None,
    });
}

/// Standard output, for the one thread that does the work.
pub struct Output;

fn with<T>(act: impl FnOnce(&mut BufWriter<StdoutLock<'_>>) -> io::Result<T>) -> io::Result<T> {
    BUFFER
        .with_borrow_mut(|buffer| buffer.failed.take().map_or_else(|| act(&mut buffer.writer), Err))
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        with(|writer| writer.write(bytes))
    }

    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        with(|writer| writer.write_all(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        with(|writer| writer.flush())
    }
}

/// An input whose writer may be waiting for the output so far, as at the other end of a pipe.
pub struct FlushFirst<R>(pub R);

impl<R: Read> Read for FlushFirst<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let failed = Output.flush().err();
        BUFFER.with_borrow_mut(|buffer| buffer.failed = failed);
        self.0.read(bytes)
    }
}
