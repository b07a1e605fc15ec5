//! Character encodings, by the names that Java knows them by.

use encoding_rs::{DecoderResult, EncoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Charset(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// The web reads ISO-8859-1 and US-ASCII as Windows-1252; Java does not.
    /// Each byte up to `last` is the character of that number.
    Direct {
        last: u8,
    },
    Web(&'static Encoding),
}

impl Charset {
    pub const UTF_8: Self = Self(Kind::Web(UTF_8));
    pub const UTF_16BE: Self = Self(Kind::Web(UTF_16BE));
    pub const UTF_16LE: Self = Self(Kind::Web(UTF_16LE));
    pub const ISO_8859_1: Self = Self(Kind::Direct { last: 0xff });

    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_lowercase();
        match name.replace(['-', '_'], "").as_str() {
            "iso88591" | "88591" | "latin1" | "l1" => Some(Self::ISO_8859_1),
            "usascii" | "ascii" => Some(Self(Kind::Direct { last: 0x7f })),
            "utf16" => Some(Self::UTF_16BE),
            _ => Encoding::for_label_no_replacement(name.as_bytes())
                .map(|found| Self(Kind::Web(found))),
        }
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Kind::Direct { last: 0xff } => "ISO-8859-1",
            Kind::Direct { .. } => "US-ASCII",
            Kind::Web(encoding) => encoding.name(),
        }
    }

    /// The charset that a byte-order mark announces, and the bytes after the mark.
    pub fn from_mark(bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (encoding, length) = Encoding::for_bom(bytes)?;
        Some((Self(Kind::Web(encoding)), bytes.get(length..)?))
    }

    pub fn is_utf_16(self) -> bool {
        self == Self::UTF_16BE || self == Self::UTF_16LE
    }

    /// The text, with U+FFFD for invalid bytes, and the offset in it of the first such.
    pub fn decode(self, bytes: &[u8]) -> (String, Option<usize>) {
        let mut text = String::with_capacity(bytes.len());
        let mut damage = None;
        let mut replace = |text: &mut String| {
            damage.get_or_insert(text.len());
            text.push(char::REPLACEMENT_CHARACTER);
        };
        match self.0 {
            Kind::Direct { last } => {
                for &byte in bytes {
                    if byte <= last { text.push(char::from(byte)) } else { replace(&mut text) }
                }
            }
            Kind::Web(encoding) => {
                let mut decoder = encoding.new_decoder_without_bom_handling();
                let mut rest = bytes;
                loop {
                    let (result, read) =
                        decoder.decode_to_string_without_replacement(rest, &mut text, true);
                    rest = &rest[read..];
                    match result {
                        DecoderResult::InputEmpty => break,
                        DecoderResult::OutputFull => text.reserve(rest.len() + 16),
                        DecoderResult::Malformed(..) => replace(&mut text),
                    }
                }
            }
        }
        (text, damage)
    }

    /// Encodes text, with the ASCII that `substitute` gives for each character that the charset lacks.
    pub fn encode_or(self, text: &str, mut substitute: impl FnMut(char) -> String) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len());
        match self.0 {
            Kind::Direct { last } => {
                for character in text.chars() {
                    match u8::try_from(character) {
                        Ok(byte) if byte <= last => bytes.push(byte),
                        _ => bytes.extend(substitute(character).bytes()),
                    }
                }
            }
            _ if self == Self::UTF_16BE => {
                bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes))
            }
            _ if self == Self::UTF_16LE => {
                bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes))
            }
            Kind::Web(encoding) => {
                let mut encoder = encoding.new_encoder();
                let mut rest = text;
                loop {
                    let (result, read) =
                        encoder.encode_from_utf8_to_vec_without_replacement(rest, &mut bytes, true);
                    rest = &rest[read..];
                    match result {
                        EncoderResult::InputEmpty => break,
                        EncoderResult::OutputFull => bytes.reserve(rest.len() + 16),
                        EncoderResult::Unmappable(lacking) => {
                            bytes.extend(substitute(lacking).bytes())
                        }
                    }
                }
            }
        }
        bytes
    }
}
