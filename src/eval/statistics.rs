//! Confidence intervals and the paired test. Errors cluster in sentences, so the sentence is the unit of both.

/// The normal quantile for 95%.
const Z: f64 = 1.959_964;

/// The most steps that the exact test may take.
const EXACT_WORK: usize = 50_000_000;

/// The 95% Wilson interval of a share, from each sentence's hits and tokens. The count of tokens is divided by the
/// design effect: how much more the share varies between sentences than independent tokens would make it.
pub(super) fn interval(sentences: &[(usize, usize)]) -> [f64; 2] {
    let (hits, tokens) =
        sentences.iter().fold((0.0, 0.0), |(h, t), &(hits, tokens)| (h + hits as f64, t + tokens as f64));
    if tokens == 0.0 {
        return [0.0, 1.0];
    }
    let share = hits / tokens;
    let observed: f64 = sentences.iter().map(|&(hits, tokens)| (hits as f64 - share * tokens as f64).powi(2)).sum();
    let independent = tokens * share * (1.0 - share);
    let n = if observed > independent { tokens * independent / observed } else { tokens };
    let reach = Z * (share * (1.0 - share) / n + Z * Z / (4.0 * n * n)).sqrt();
    [-reach, reach].map(|reach| ((share + Z * Z / (2.0 * n) + reach) / (1.0 + Z * Z / n)).clamp(0.0, 1.0))
}

/// The two-sided paired permutation test: the chance of a total at least so far from 0 if each sentence's difference
/// in hits were as likely to have the other sign. It is exact unless there are very many differences.
pub(super) fn paired_p(differences: &[i64]) -> f64 {
    let sizes = Vec::from_iter(differences.iter().filter(|&&d| d != 0).map(|d| d.unsigned_abs() as usize));
    let (total, observed) = (sizes.iter().sum::<usize>(), differences.iter().sum::<i64>().unsigned_abs() as usize);
    if observed == 0 {
        return 1.0;
    }
    if sizes.len().saturating_mul(total) > EXACT_WORK {
        return normal_p(&sizes, observed);
    }
    // The chance of each sum of the differences that go against the observed sign, as far as it leaves the total as large.
    let mut chances = vec![0.0; (total - observed) / 2 + 1];
    chances[0] = 1.0;
    for size in sizes {
        for sum in (0..chances.len()).rev() {
            chances[sum] = (chances[sum] + sum.checked_sub(size).map_or(0.0, |less| chances[less])) / 2.0;
        }
    }
    (2.0 * chances.iter().sum::<f64>()).min(1.0)
}

fn normal_p(sizes: &[usize], observed: usize) -> f64 {
    let spread = sizes.iter().map(|&size| (size as f64).powi(2)).sum::<f64>().sqrt();
    let z = (observed as f64 - 1.0) / spread;
    // The midpoint rule over the tail.
    let step = 0.001;
    let tail: f64 = (0..10_000).map(|at| (-(z + (f64::from(at) + 0.5) * step).powi(2) / 2.0).exp() * step).sum();
    (2.0 * tail / std::f64::consts::TAU.sqrt()).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn independent_tokens_get_the_textbook_wilson_interval() {
        let tokens = Vec::from_iter((0..100).map(|at| (usize::from(at < 90), 1)));
        let [low, high] = interval(&tokens);
        assert!((low - 0.8256).abs() < 1e-4 && (high - 0.9448).abs() < 1e-4, "{low} {high}");
        // Whole sentences right or wrong say no more than so many tokens.
        let [wide_low, _] = interval(&Vec::from_iter(tokens.iter().map(|&(hits, _)| (hits * 20, 20))));
        assert!((wide_low - low).abs() < 1e-9);
    }

    #[test]
    fn the_exact_test_agrees_with_listing_every_choice_of_signs() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let differences = Vec::from_iter((0..random.usize(..10)).map(|_| random.i64(-3..=4)));
            let total = |signs: u32| {
                (0..).zip(&differences).map(|(at, d)| if signs >> at & 1 == 1 { -d } else { *d }).sum::<i64>()
            };
            let choices = 1 << differences.len();
            let as_far = (0..choices).filter(|&signs| total(signs).abs() >= total(0).abs()).count();
            assert!((paired_p(&differences) - as_far as f64 / f64::from(choices)).abs() < 1e-12, "{differences:?}");
        }
    }

    #[test]
    fn the_approximation_is_close_to_the_exact_test() {
        let differences = [[1; 1050].as_slice(), &[-1; 950]].concat();
        assert!((paired_p(&differences) - normal_p(&[1; 2000], 100)).abs() < 1e-4);
    }
}
