//! The unit of a field, from its dimensions.

use super::document::FoamDocument;
use super::scanner::FoamToken;
use crate::io::text::parse_float;

/// The unit of a field whose first entry is `dimensions`, given as powers of the base units.
pub(super) fn unit(head: &FoamDocument) -> Option<String> {
    let powers = head.parse(|scanner| {
        let mut powers = Vec::new();
        if scanner.next()? == FoamToken::Word(b"dimensions") && scanner.accept(b'[') {
            while let FoamToken::Word(word) = scanner.next()? {
                powers.push(parse_float(word).filter(|power| power.fract() == 0.0));
            }
        }
        Ok(powers)
    });
    let powers: Vec<f64> = powers.ok()?.into_iter().collect::<Option<_>>()?;
    if powers.starts_with(&[1.0, -1.0, -2.0]) && powers[3..].iter().all(|&power| power == 0.0) {
        return Some("Pa".into());
    }
    let factors = |sign: f64| -> Vec<String> {
        let bases = ["kg", "m", "s", "K", "mol", "A", "cd"].into_iter().zip(&powers);
        let factor = |(base, &power): (&str, &f64)| match (sign * power) as i32 {
            ..=0 => None,
            1 => Some(base.into()),
            2 => Some(format!("{base}²")),
            3 => Some(format!("{base}³")),
            power => Some(format!("{base}^{power}")),
        };
        bases.filter_map(factor).collect()
    };
    let above = Some(factors(1.0).join(" ")).filter(|text| !text.is_empty());
    match &factors(-1.0)[..] {
        [] => above,
        [below] => Some(format!("{}/{below}", above.as_deref().unwrap_or("1"))),
        below => Some(format!("{}/({})", above.as_deref().unwrap_or("1"), below.join(" "))),
    }
}
