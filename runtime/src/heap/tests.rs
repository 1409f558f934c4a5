//! A heap under random use, against a record of what is live.

use super::*;

/// Marsaglia's xorshift, which needs no crate in the runtime's build.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0 as usize % limit
    }
}

/// A block whose every word is its mark, for as long as no other block overlaps it.
struct Live {
    block: Block,
    words: usize,
    mark: u64,
}

impl Live {
    fn new(heap: &Heap, words: usize, mark: u64) -> Live {
        let block = heap.allocate(words);
        let mut live = Live { block, words, mark };
        live.contents().fill(mark);
        live
    }

    fn contents(&mut self) -> &mut [u64] {
        // SAFETY: the block is ours, and has that many words.
        unsafe { core::slice::from_raw_parts_mut(self.block, self.words) }
    }

    fn double(&mut self, heap: &Heap) {
        let Live { block, words, mark } = *self;
        // SAFETY: the block is ours, and is replaced.
        self.block = unsafe { heap.grow(block, words, words, 2 * words) };
        self.words = 2 * words;
        self.contents()[words..].fill(mark);
    }

    fn free(mut self, heap: &Heap) {
        let mark = self.mark;
        assert!(self.contents().iter().all(|&word| word == mark));
        // SAFETY: the block is ours, and is not used again.
        unsafe { heap.free(self.block, self.words) };
    }
}

const PHASE_WORDS: usize = 600_000;

#[test]
fn phases_of_different_sizes_share_their_memory_and_overlap_nothing() {
    let heap = Heap::new();
    let mut random = Random(0x5eed);
    let mut live: Vec<Live> = Vec::new();
    let mut mark = 0;
    for phase in 0..40 {
        let scale = [8, SMALL_WORDS, 300, MEDIUM_WORDS, 4 * MEDIUM_WORDS][phase % 5];
        let usual = 1 + scale / 2 + random.below(scale / 2);
        let mut taken = 0;
        let mut made = Vec::new();
        while taken < PHASE_WORDS {
            let words = match random.below(50) {
                0 => 1 + random.below(scale),
                _ => usual,
            };
            mark += 1;
            let mut block = Live::new(&heap, words, mark);
            if random.below(50) == 0 {
                block.double(&heap);
            }
            taken += block.words;
            made.push(block);
        }
        assert_eq!(heap.count_live_cells(), live.len() + made.len());

        // A few outlast the next phase, and the rest die in no order.
        for block in live.drain(..) {
            block.free(&heap);
        }
        while !made.is_empty() {
            let block = made.swap_remove(random.below(made.len()));
            if random.below(500) == 0 {
                live.push(block);
            } else {
                block.free(&heap);
            }
        }
        let size = heap.pace.heap.get();
        assert!(size < 2 * PHASE_WORDS, "{size} words after phase {phase}");
    }
}
