//! Iterators over tuples of elements, and over sets of elements that are held as bits.

/// Every tuple whose i-th entry is below `sizes[i]`, last entry fastest.
pub fn tuples(sizes: &[usize]) -> impl Iterator<Item = Vec<usize>> + use<> {
    let sizes = sizes.to_vec();
    let first = if sizes.contains(&0) {
        None
    } else {
        Some(vec![0; sizes.len()])
    };
    std::iter::successors(first, move |tuple| {
        let carry = (0..sizes.len()).rfind(|&place| tuple[place] + 1 < sizes[place])?;
        let mut next = tuple.clone();
        next[carry] += 1;
        next[carry + 1..].fill(0);
        Some(next)
    })
}

/// The places of the bits that are set, least first.
pub fn bits(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    let without_lowest_bit = |word: &u64| Some(word & word.wrapping_sub(1));
    words
        .into_iter()
        .enumerate()
        .flat_map(move |(place, word)| {
            std::iter::successors(Some(word), without_lowest_bit)
                .take_while(|&rest| rest != 0)
                .map(move |rest| 64 * place + rest.trailing_zeros() as usize)
        })
}
