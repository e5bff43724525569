//! Compares words in any letter case, with or without accents and punctuation.

use unicode_normalization::UnicodeNormalization;

/// Whether `word` is among the space-separated `words`.
pub fn among(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

/// Lower case without accents.
pub fn fold(text: &str) -> String {
    const ACCENTED: &str = "àáâãäåąăçćčďèéêëęěğìíîïıłñńňòóôõöøőřśšşșťțùúûüůűýźżžёάέήίόύώ";
    const PLAIN: &str = "aaaaaaaacccdeeeeeegiiiiilnnnooooooorssssttuuuuuuyzzzеαεηιουω";
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let text = text.replace('ß', "ss");
    let plain = |c: char| ACCENTED.chars().zip(PLAIN.chars()).find(|(accented, _)| *accented == c);
    let letters = text.chars().flat_map(char::to_lowercase);
    let letters = letters.filter(|c| !('\u{300}'..='\u{36f}').contains(c));
    // Only Latin, Greek and Cyrillic letters are listed.
    let may_be_listed = |c: char| ('à'..='ё').contains(&c);
    letters.map(|c| if may_be_listed(c) { plain(c).map_or(c, |it| it.1) } else { c }).collect()
}

/// The text in plain digits and punctuation, if it has the full-width digits of East Asian keyboards.
pub fn narrowed(text: &str) -> Option<String> {
    let is_wide = !text.is_ascii() && text.contains(|c| matches!(c, '０'..='９'));
    is_wide.then(|| text.nfkc().collect())
}

pub fn tokens(folded: &str) -> impl Iterator<Item = &str> {
    folded.split(|c: char| !c.is_alphanumeric()).filter(|token| !token.is_empty())
}

/// A heading's letters and digits alone, for comparing two spellings.
pub fn squeezed(heading: &str) -> String {
    tokens(&fold(heading)).collect()
}
