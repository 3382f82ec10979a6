//! Names that are nearly the same.

/// Longer names are not compared.
const LONGEST: usize = 64;

/// The pairs of letters that comparing two names looks at, and a share for setting that up.
pub(crate) fn comparison_cost(name: &str, candidate: &str) -> usize {
    const SETUP: usize = 50;
    SETUP + name.len().min(LONGEST) * candidate.len().min(LONGEST)
}

/// "; did you mean `x`?" for the end of a message, or nothing.
pub fn did_you_mean<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> String {
    let question = |meant| format!("; did you mean {}?", ellone_diagnostics::words::quote(meant));
    nearest(name, candidates).map_or(String::new(), question)
}

/// The candidate nearest in spelling to `name`, if any is near enough to be a slip.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let lowercase = (name.len() <= LONGEST).then(|| name.to_lowercase())?;
    let allowed = (name.chars().count() / 3).min(3);
    let plausible = candidates.filter(|candidate| {
        *candidate != name && candidate.len().abs_diff(name.len()) <= 2 * allowed.max(1)
    });
    let distances = plausible
        .map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate));
    distances
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Whether two names differ by one slip of the fingers, and not as a writer's own names do: by a
/// number, a plural, a first letter or a one-letter word.
pub(crate) fn is_slip_for(written: &str, meant: &str) -> bool {
    const SHORTEST: usize = 4;
    if written == meant
        || !(SHORTEST..=LONGEST).contains(&meant.len())
        || written.len().abs_diff(meant.len()) > 1
    {
        return false;
    }
    let letters = |name: &str| name.trim_matches('_').replace('_', "").to_ascii_lowercase();
    let is_other_style =
        written.len() != meant.len() && written.contains('_') != meant.contains('_');
    let has_outer_mark =
        [written, meant].iter().any(|name| name.starts_with('_') || name.ends_with('_'));
    if written.eq_ignore_ascii_case(meant)
        || is_other_style && !has_outer_mark && letters(written) == letters(meant)
    {
        let is_constant = |name: &str| !name.contains(char::is_lowercase);
        return !is_constant(written) && !is_constant(meant);
    }
    let stem = |name: &str| {
        let without_mark = match name.as_bytes() {
            [.., b'_', last] if last.is_ascii() => &name[..name.len() - 2],
            [.., before, last] if before.is_ascii_lowercase() && last.is_ascii_uppercase() => {
                &name[..name.len() - 1]
            }
            _ => name.strip_suffix(['s', 'x', 'y', 'z']).unwrap_or(name),
        };
        without_mark.replace(|c: char| c.is_ascii_digit(), "").trim_matches('_').to_owned()
    };
    let is_other_word = written.get(1..) == meant.get(1..) || written.get(1..) == Some(meant);
    strsim::osa_distance(written, meant) == 1 && stem(written) != stem(meant) && !is_other_word
}

#[cfg(test)]
mod tests {
    use super::is_slip_for;

    #[test]
    fn slips_of_the_fingers_count() {
        for (written, meant) in
            [("discont", "discount"), ("totla", "total"), ("Total", "total"), ("cuont", "count")]
        {
            assert!(is_slip_for(written, meant), "{written}");
        }
    }

    #[test]
    fn a_writers_own_series_do_not() {
        let pairs = [
            ("total2", "total1"),
            ("total2", "total"),
            ("prices", "price"),
            ("sum_a", "sum_b"),
            ("posX", "posY"),
            ("ymax", "xmax"),
            ("date", "rate"),
            ("RATE", "rate"),
        ];
        for (written, meant) in pairs {
            assert!(!is_slip_for(written, meant), "{written}");
        }
    }
}
