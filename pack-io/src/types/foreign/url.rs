//! `Url`, as its text in every format.

use alloc::string::String;

use url::Url;

use crate::SerialError;
use crate::codec::raw::Shape;

/// Refuses a URL that would be read as another, or not at all. `from_file_path` and the setters can make one.
pub(crate) fn check(url: &Url) -> crate::Result<()> {
    match Url::parse(url.as_str()) {
        Ok(read) if read == *url && read.path() == url.path() && read.host() == url.host() => {
            Ok(())
        }
        _ => Err(SerialError::InvalidValue {
            kind: "Url that `Url::parse` does not give back, as with `..` in a file's path or an empty host",
        }),
    }
}

writes!([] Url, Shape::at_least(1).distinct(), |url, out| match check(url) {
    Ok(()) => out.admit("Url").text(url.as_str()),
    Err(error) => out.fail(error),
});
reads!([] for Url, Shape::at_least(1), |reader| {
    reader.admit::<F>("Url")?;
    let text = read!(reader, String)?;
    let url = reader.valid(Url::parse(&text).ok(), "Url")?;
    if url.as_str() != text {
        reader.pay(url.as_str().len().saturating_sub(text.len()))?;
        reader.refuse_if_canonical("a URL is not in its normal form")?;
    }
    Ok(url)
});
