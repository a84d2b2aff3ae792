//! A routine's result, which becomes an R value in one guarded step.

use crate::memory::guard::Kept;
use crate::memory::pages;
use extendr_ffi::{
    INTEGER, R_NilValue, REAL, Rf_allocVector, Rf_mkCharLenCE, Rf_namesgets, Rf_protect,
    Rf_unprotect, SET_STRING_ELT, SET_VECTOR_ELT, SEXP, SEXPTYPE, cetype_t,
};

/// A value for R.
pub enum Output {
    Null,
    Reals(Vec<f64>),
    Integers(Vec<i32>),
    Flags(Vec<bool>),
    Text(String),
    /// A value that is in R's memory already.
    Made(Kept),
    List(Vec<Output>),
    /// A named list.
    Record(Vec<(&'static str, Output)>),
}

macro_rules! output_from {
    ($($type:ty => $make:expr),*) => {$(
        impl From<$type> for Output {
            fn from(value: $type) -> Self {
                $make(value)
            }
        }
    )*};
}

output_from!(
    Vec<f64> => Self::Reals,
    Vec<i32> => Self::Integers,
    Vec<bool> => Self::Flags,
    Vec<Self> => Self::List,
    String => Self::Text,
    f64 => |value| Self::Reals(vec![value]),
    bool => |value| Self::Flags(vec![value])
);

// SAFETY, for the four functions below: each new value is protected, or stored in a
// protected one, before the next allocation, and is written within its length.
unsafe fn filled(kind: SEXPTYPE, length: usize, mut fill: impl FnMut(SEXP, usize)) -> SEXP {
    let vector = Rf_protect(Rf_allocVector(kind, length as _));
    (0..length).for_each(|k| fill(vector, k));
    Rf_unprotect(1);
    vector
}

unsafe fn copied<T>(
    kind: SEXPTYPE,
    data: unsafe extern "C" fn(SEXP) -> *mut T,
    values: &[T],
) -> SEXP {
    let vector = Rf_allocVector(kind, values.len() as _);
    if !values.is_empty() {
        pages::prefer_huge(data(vector).cast(), size_of_val(values));
        data(vector).copy_from_nonoverlapping(values.as_ptr(), values.len());
    }
    vector
}

unsafe fn strings<'a>(length: usize, text: impl Fn(usize) -> &'a str) -> SEXP {
    filled(SEXPTYPE::STRSXP, length, |vector, k| {
        let string = Rf_mkCharLenCE(text(k).as_ptr().cast(), text(k).len() as _, cetype_t::CE_UTF8);
        SET_STRING_ELT(vector, k as _, string);
    })
}

impl Output {
    /// The R value. This allocates, so it belongs within a guard.
    pub unsafe fn to_r(&self) -> SEXP {
        let set = |list, k: usize, value: &Self| _ = SET_VECTOR_ELT(list, k as _, value.to_r());
        match self {
            Self::Null => R_NilValue,
            Self::Made(value) => value.get(),
            Self::Text(text) => strings(1, |_| text),
            Self::Reals(values) => copied(SEXPTYPE::REALSXP, REAL, values),
            Self::Integers(values) => copied(SEXPTYPE::INTSXP, INTEGER, values),
            Self::Flags(values) => filled(SEXPTYPE::LGLSXP, values.len(), |vector, k| {
                *INTEGER(vector).add(k) = values[k].into();
            }),
            Self::List(values) => {
                filled(SEXPTYPE::VECSXP, values.len(), |list, k| set(list, k, &values[k]))
            }
            Self::Record(fields) => {
                let list =
                    filled(SEXPTYPE::VECSXP, fields.len(), |list, k| set(list, k, &fields[k].1));
                Rf_protect(list);
                Rf_namesgets(list, Rf_protect(strings(fields.len(), |k| fields[k].0)));
                Rf_unprotect(2);
                list
            }
        }
    }
}
