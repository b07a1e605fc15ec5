//! Descriptors and generic signatures.

/// No file has a longer path. Without a bound, a text of many dots would yield the square of its size.
const LONGEST_NAME: usize = 4096;

/// The internal names of the classes in a descriptor or signature. A member of a parameterised
/// class, `Lp/Outer<TT;>.Inner;`, yields `p/Outer` and `p/Outer$Inner`.
///
/// Any other text yields names that mean nothing, so a whole constant pool can be fed through.
pub fn classes(signature: &str) -> Vec<String> {
    let mut found = Vec::new();
    // The classes whose type arguments are being read; empty names stand for type parameters.
    let mut open = Vec::new();
    let mut current = String::new();
    let mut rest = signature;
    while let Some(first) = rest.chars().next() {
        let end = rest.find([';', '<', '.', ':', '>', '(']).unwrap_or(rest.len());
        let (word, after) = rest.split_at(end);
        let declares_variable = after.starts_with(':') && end > 0;
        rest = match first {
            _ if declares_variable => after,
            'T' => after,
            'L' => {
                current = word[1..].to_owned();
                found.push(current.clone());
                after
            }
            '.' => {
                let (inner, after) = rest.split_at(rest.find([';', '<']).unwrap_or(rest.len()));
                for segment in inner[1..].split('.') {
                    if current.len() > LONGEST_NAME {
                        break;
                    }
                    current = format!("{current}${segment}");
                    found.push(current.clone());
                }
                after
            }
            '<' => {
                open.push(std::mem::take(&mut current));
                &rest[1..]
            }
            '>' => {
                current = open.pop().unwrap_or_default();
                &rest[1..]
            }
            _ => &rest[first.len_utf8()..],
        };
    }
    found
}

/// How many local variable slots the parameters of a method descriptor take.
pub(crate) fn parameter_slots(descriptor: &[u8]) -> usize {
    let mut bytes = descriptor.iter().skip(1);
    let (mut slots, mut in_array) = (0, false);
    while let Some(&byte) = bytes.next() {
        slots += match byte {
            b')' => break,
            b'[' => 0,
            b'J' | b'D' if !in_array => 2,
            b'L' => bytes.find(|&&byte| byte == b';').map_or(0, |_| 1),
            _ => 1,
        };
        in_array = byte == b'[';
    }
    slots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_classes_but_not_type_variables() {
        assert_eq!(classes("(I[La/B;J)Lc/D;"), ["a/B", "c/D"]);
        assert_eq!(classes("<L:La/B;Long::La/C<TL;>;>(TLong;)V^La/E;"), ["a/B", "a/C", "a/E"]);
        assert_eq!(classes("La/O<La/X;>.I<+La/Y;>.J;"), ["a/O", "a/X", "a/O$I", "a/Y", "a/O$I$J"]);
    }

    #[test]
    fn wide_parameters_take_two_slots_and_their_arrays_one() {
        assert_eq!(parameter_slots(b"(J[DLa/DJ;I)J"), 5);
    }
}
