use std::ffi::{c_char, c_int, CStr};

extern "C" {
    fn stats_mean(xs: *const f64, xs_length: usize, result: *mut f64) -> c_int;
    fn stats_error() -> *const c_char;
}

fn mean(xs: &[f64]) -> Result<f64, String> {
    let mut result = 0.0;
    // SAFETY: the pointer and the length are a slice's, and the error is this thread's C string.
    unsafe {
        match stats_mean(xs.as_ptr(), xs.len(), &mut result) {
            0 => Ok(result),
            _ => Err(CStr::from_ptr(stats_error()).to_string_lossy().into_owned()),
        }
    }
}

fn main() {
    println!("{:?}", mean(&[4.0, 1.0, 2.5]));
    println!("{:?}", mean(&[]));
}
