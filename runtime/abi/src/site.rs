//! Where a run-time error is reported.

/// A place in the source, packed in a word so that a run-time check needs no data of its own.
/// The file is an index into `wyec_file_names`, whose names each end in a zero byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Site(pub u64);

impl Site {
    const PART_BITS: u32 = 25;
    const PART_MASK: u64 = (1 << Site::PART_BITS) - 1;

    pub fn new(file: u32, line: u32, column: u32) -> Site {
        let file = u64::from(file) << (2 * Site::PART_BITS);
        let column = u64::from(column) << Site::PART_BITS;
        Site(file | column | u64::from(line))
    }

    pub fn file(self) -> usize {
        (self.0 >> (2 * Site::PART_BITS)) as usize
    }

    pub fn line(self) -> u64 {
        self.0 & Site::PART_MASK
    }

    pub fn column(self) -> u64 {
        self.0 >> Site::PART_BITS & Site::PART_MASK
    }
}

/// Under `--report-copies`, the copies of shared arrays and strings that were made at one site.
/// Before each update and each call, compiled code points `wyec_blamed` to the one for its site.
#[repr(C)]
pub struct CopyTally {
    pub site: Site,
    pub copies: u64,
    pub bytes: u64,
}

/// Under `-g`, one call in compiled code.
#[repr(C)]
pub struct CallRecord {
    /// From the record to an address soon after the call.
    pub distance: i32,
    /// The offset of its lines of a backtrace, which end in a zero byte.
    pub text: u32,
}

impl CallRecord {
    pub fn address(&self) -> usize {
        let own = core::ptr::from_ref(self).addr();
        own.wrapping_add_signed(self.distance as isize)
    }
}
