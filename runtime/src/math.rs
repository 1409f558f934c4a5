//! The functions of floats that need libm.

macro_rules! from_libm {
    ($($name:ident = $function:ident($($parameter:ident),*);)*) => {$(
        #[unsafe(no_mangle)]
        pub extern "C" fn $name($($parameter: f64),*) -> f64 {
            libm::$function($($parameter),*)
        }
    )*};
}

from_libm! {
    wyec_round_down = floor(x);
    wyec_round = round(x);
    wyec_pow = pow(x, y);
    wyec_exp = exp(x);
    wyec_log = log(x);
    wyec_sin = sin(x);
    wyec_cos = cos(x);
    wyec_tan = tan(x);
    wyec_atan2 = atan2(y, x);
}
