//! `Url`, as its text in every format.

use alloc::string::String;

use url::Url;

use crate::codec::raw::Shape;

writes!([] Url, Shape::at_least(1).distinct(), |url, out| out.admit("Url").text(url.as_str()));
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
