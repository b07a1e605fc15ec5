//! What a guest prints, on either stream, within a fixed bound.

use std::collections::VecDeque;

/// Bytes that are kept of each end. The last ones hold the stack trace.
const KEPT: usize = 32 << 10;

#[derive(Default)]
pub struct Console {
    head: Vec<u8>,
    tail: VecDeque<u8>,
    dropped: u64,
}

impl Console {
    pub fn write(&mut self, bytes: &[u8]) {
        let (head, rest) = bytes.split_at(bytes.len().min(KEPT - self.head.len()));
        let (skipped, tail) = rest.split_at(rest.len().saturating_sub(KEPT));
        self.head.extend(head);
        self.tail.extend(tail);
        let excess = self.tail.len().saturating_sub(KEPT);
        self.tail.drain(..excess);
        self.dropped += (skipped.len() + excess) as u64;
    }

    /// Nothing if the guest printed only white space.
    pub fn take(&mut self) -> Option<String> {
        let Self { mut head, tail, dropped } = std::mem::take(self);
        if dropped > 0 {
            head.extend(format!("\n[{dropped} bytes left out]\n").bytes());
        }
        head.extend(tail);
        Some(String::from_utf8_lossy(&head).trim_end().to_owned()).filter(|text| !text.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_keeps_its_beginning_and_its_end() {
        let mut console = Console::default();
        for piece in [b"first".as_slice(), &[b'.'; 3 * KEPT], b"...", b"last"] {
            console.write(piece);
        }
        let text = console.take().unwrap();
        assert!(text.starts_with("first.") && text.ends_with(".last"));
        assert!(text.contains(&format!("[{} bytes left out]", KEPT + 12)));
        assert_eq!(console.take(), None);
    }
}
