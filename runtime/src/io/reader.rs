//! Reads an open file as text or as bytes, through a buffer.
//!
//! The buffer holds the bytes as they came, and text is decoded as it is given out. So a program
//! may read some lines and then the rest as bytes.

use alloc::boxed::Box;
use core::ops::Range;

use super::output;
use super::status::Problem;
use crate::platform::files::{Error, File};
use crate::values::bytes::Bytes;
use crate::values::string::{Draft, Text};

const BUFFER_BYTES: usize = 64 << 10;

pub struct Reader {
    file: File,
    buffer: Box<[u8]>,
    /// The part of the buffer that has been read and not yet given out.
    waiting: Range<usize>,
    /// None until something is given out.
    encoding: Option<Encoding>,
    /// The start was searched for a mark up to the end of the file, of which a terminal tells only
    /// once.
    is_end_waiting: bool,
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    /// With how two bytes make a unit.
    Utf16(fn([u8; 2]) -> u16),
}

const BYTE_ORDER_MARKS: [(&[u8], Encoding); 3] = [
    (b"\xef\xbb\xbf", Encoding::Utf8),
    (b"\xff\xfe", Encoding::Utf16(u16::from_le_bytes)),
    (b"\xfe\xff", Encoding::Utf16(u16::from_be_bytes)),
];

impl Reader {
    pub fn new(file: File) -> Reader {
        Reader {
            file,
            buffer: alloc::vec![0; BUFFER_BYTES].into(),
            waiting: 0..0,
            encoding: None,
            is_end_waiting: false,
        }
    }

    pub fn close(self) {
        // Nothing was written, so nothing can be lost.
        let _ = self.file.close();
    }

    pub fn line(&mut self) -> Result<Text, Problem> {
        let draft = self.text_through(Some(b'\n'))?;
        let length = match draft.bytes() {
            [] => return Err(Problem::AtEnd),
            [line @ .., b'\r', b'\n'] | [line @ .., b'\n'] | line => line.len(),
        };
        draft.finish(length).ok_or(Problem::NotUtf8)
    }

    pub fn rest(&mut self) -> Result<Text, Problem> {
        let draft = self.text_through(None)?;
        let length = draft.bytes().len();
        draft.finish(length).ok_or(Problem::NotUtf8)
    }

    /// It gives fewer only at the end of the file.
    pub fn bytes(&mut self, count: usize) -> Result<Bytes, Error> {
        // No later text is at the start.
        self.encoding.get_or_insert(Encoding::Utf8);
        let mut bytes =
            Bytes::with_capacity(count.min(self.waiting.len() + self.file.bytes_left()));
        while bytes.as_slice().len() < count {
            let at_hand = self.fill()?;
            let taken = at_hand.len().min(count - bytes.as_slice().len());
            if taken == 0 {
                break;
            }
            bytes.append(&at_hand[..taken]);
            self.waiting.start += taken;
        }
        Ok(bytes)
    }

    /// All up to the end, or up to and with the next `stop`, which is ASCII.
    fn text_through(&mut self, stop: Option<u8>) -> Result<Draft, Problem> {
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => self.read_byte_order_mark()?,
        };
        self.encoding = Some(encoding);
        match encoding {
            Encoding::Utf8 => Ok(self.utf8_through(stop)?),
            Encoding::Utf16(unit) => self.utf16_through(stop, unit),
        }
    }

    /// It waits for more input only while what it has may be the start of a mark.
    #[cold]
    fn read_byte_order_mark(&mut self) -> Result<Encoding, Error> {
        loop {
            let start = &self.buffer[self.waiting.clone()];
            let mut may_be_mark = false;
            for (mark, encoding) in BYTE_ORDER_MARKS {
                if start.starts_with(mark) {
                    self.waiting.start += mark.len();
                    return Ok(encoding);
                }
                may_be_mark |= mark.starts_with(start);
            }
            if !may_be_mark || self.is_end_waiting {
                return Ok(Encoding::Utf8);
            }
            self.is_end_waiting = self.read_more()? == 0;
        }
    }

    fn utf8_through(&mut self, stop: Option<u8>) -> Result<Draft, Error> {
        let mut draft = Draft::new();
        loop {
            let bytes = self.fill()?;
            let stopped = stop.and_then(|stop| memchr::memchr(stop, bytes));
            let taken = stopped.map_or(bytes.len(), |at| at + 1);
            draft.append(&bytes[..taken]);
            self.waiting.start += taken;
            if stopped.is_some() || taken == 0 {
                return Ok(draft);
            }
        }
    }

    #[inline(never)]
    fn utf16_through(
        &mut self,
        stop: Option<u8>,
        unit: fn([u8; 2]) -> u16,
    ) -> Result<Draft, Problem> {
        let mut draft = Draft::new();
        while let Some(character) = self.utf16_character(unit)? {
            draft.append(character.encode_utf8(&mut [0; 4]).as_bytes());
            if Some(character) == stop.map(char::from) {
                break;
            }
        }
        Ok(draft)
    }

    fn utf16_character(&mut self, unit: fn([u8; 2]) -> u16) -> Result<Option<char>, Problem> {
        let Some(first) = self.pair()?.map(unit) else {
            return Ok(None);
        };
        if let Some(character) = char::from_u32(first.into()) {
            return Ok(Some(character));
        }
        let second = self.pair()?.map(unit).ok_or(Problem::NotUtf16)?;
        let decoded = char::decode_utf16([first, second]).next();
        decoded.transpose().map_err(|_| Problem::NotUtf16)
    }

    fn pair(&mut self) -> Result<Option<[u8; 2]>, Problem> {
        let Some(first) = self.byte()? else {
            return Ok(None);
        };
        let second = self.byte()?.ok_or(Problem::NotUtf16)?;
        Ok(Some([first, second]))
    }

    fn byte(&mut self) -> Result<Option<u8>, Error> {
        let byte = self.fill()?.first().copied();
        self.waiting.start += usize::from(byte.is_some());
        Ok(byte)
    }

    /// The bytes at hand. There are none only at the end of the file.
    fn fill(&mut self) -> Result<&[u8], Error> {
        if self.waiting.is_empty() && !core::mem::take(&mut self.is_end_waiting) {
            self.waiting = 0..0;
            self.read_more()?;
        }
        Ok(&self.buffer[self.waiting.clone()])
    }

    /// Gives how many bytes it has added to those that wait.
    fn read_more(&mut self) -> Result<usize, Error> {
        if self.file == File::STANDARD_INPUT {
            // Whoever is to answer must first see the question.
            output::flush();
        }
        let count = self.file.read(&mut self.buffer[self.waiting.end..])?;
        self.waiting.end += count;
        Ok(count)
    }
}
