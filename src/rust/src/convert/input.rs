//! Reads R's lists and vectors in place.

use crate::convert::value::Value;
use crate::failure::{Failure, Outcome};
use crate::memory::headroom;
use saddlesurv_core::numeric::normal::critical_value;
use saddlesurv_core::step::{Horizon, Interval, Transform};

/// A named R list. An element that is `NULL` counts as absent.
pub struct Fields<'a>(Vec<(&'a str, Value<'a>)>);

/// The failure for an argument or part of a fit that is not as R makes it.
pub fn malformed(name: &str) -> Failure {
    Failure::Malformed(name.into())
}

impl<'a> Fields<'a> {
    pub fn new(list: Value<'a>) -> Option<Self> {
        let mut fields = Vec::with_capacity(list.length());
        fields.extend(list.names().into_iter().flatten().zip(list.elements()?));
        Some(Self(fields))
    }

    pub fn find(&self, name: &str) -> Option<Value<'a>> {
        self.0
            .iter()
            .find(|field| field.0 == name)
            .map(|field| field.1)
            .filter(|value| !value.is_null())
    }

    fn read<T>(&self, name: &str, convert: impl Fn(Value<'a>) -> Option<T>) -> Outcome<T> {
        self.find(name).and_then(convert).ok_or_else(|| malformed(name))
    }

    /// What `read` makes of the element, if there is one.
    pub fn optional<T>(
        &self,
        name: &str,
        read: impl Fn(&Self, &str) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        self.find(name).map(|_| read(self, name)).transpose()
    }

    pub fn value(&self, name: &str) -> Outcome<Value<'a>> {
        self.read(name, Some)
    }

    pub fn list(&self, name: &str) -> Outcome<Self> {
        self.read(name, Self::new)
    }

    /// An unnamed list of named lists.
    pub fn lists(&self, name: &str) -> Outcome<Vec<Self>> {
        /// A list of twenty elements, and the core's view of it.
        const LIST_BYTES: usize = 1000;
        headroom::declare(self.value(name)?.length(), LIST_BYTES);
        self.read(name, |list| list.elements()?.map(Self::new).collect())
    }

    pub fn reals(&self, name: &str) -> Outcome<&'a [f64]> {
        self.read(name, Value::reals)
    }

    /// Several double vectors of one length.
    pub fn columns<const N: usize>(&self, names: [&str; N]) -> Outcome<[&'a [f64]; N]> {
        let mut columns = [&[][..]; N];
        for (k, name) in names.into_iter().enumerate() {
            columns[k] = self.reals(name)?;
            if columns[k].len() != columns[0].len() {
                return Err(malformed(name));
            }
        }
        Ok(columns)
    }

    pub fn function(&self, name: &str) -> Outcome<Value<'a>> {
        self.read(name, Value::function)
    }

    pub fn integers(&self, name: &str) -> Outcome<&'a [i32]> {
        self.read(name, Value::integers)
    }

    pub fn real(&self, name: &str) -> Outcome<f64> {
        self.read(name, |value| match (value.reals(), value.integers()) {
            (Some(&[real]), _) => Some(real),
            (_, Some(&[integer])) => Some(integer.into()),
            _ => None,
        })
    }

    pub fn count(&self, name: &str) -> Outcome<usize> {
        Ok(self.real(name)? as usize)
    }

    pub fn flag(&self, name: &str) -> Outcome<bool> {
        Ok(self.real(name)? != 0.0)
    }

    pub fn text(&self, name: &str) -> Outcome<&'a str> {
        self.read(name, |value| value.strings()?.next())
    }

    /// The value that `options` pairs with a string element.
    pub fn choice<T: Copy>(&self, name: &str, options: &[(&str, T)]) -> Outcome<T> {
        let text = self.text(name)?;
        options
            .iter()
            .find(|option| option.0 == text)
            .map(|option| option.1)
            .ok_or_else(|| malformed(name))
    }

    /// The normal critical value for the element `conf.int`.
    pub fn critical_value(&self) -> Outcome<f64> {
        self.real("conf.int").map(critical_value)
    }

    /// The element `given`: the time on whose survival a fit is conditional, or else -Inf.
    pub fn given(&self) -> Outcome<f64> {
        Ok(self.optional("given", Self::real)?.unwrap_or(f64::NEG_INFINITY))
    }

    /// The horizon from the element `from` to any time, at the rate `discount`.
    pub fn horizon(&self) -> Outcome<impl Fn(f64) -> Horizon + Sync + use<>> {
        let (from, discount) = (self.real("from")?, self.real("discount")?);
        Ok(move |tau| Horizon { from, tau, discount })
    }

    /// The rule that the elements `conf.type` and `conf.int` describe.
    pub fn interval(&self) -> Outcome<Interval> {
        let transforms = [
            ("log", Transform::Log),
            ("log-log", Transform::LogLog),
            ("plain", Transform::Plain),
            ("logit", Transform::Logit),
            ("arcsin", Transform::Arcsin),
            ("none", Transform::None),
            // These limits come from a routine of their own.
            ("beta", Transform::None),
            ("beta-mid", Transform::None),
        ];
        Ok(Interval::new(self.choice("conf.type", &transforms)?, self.real("conf.int")?))
    }
}
