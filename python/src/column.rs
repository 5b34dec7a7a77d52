//! Numbers on their way to NumPy, and from it.

use cellwright::scene::{Scalar, ScalarType, Table, Values};
use cellwright::{Attribute, DVec3, Domain, Error, Lists, Result};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;
use std::sync::Arc;

/// Whatever holds the numbers of a column, and never changes them.
pub(crate) type Owner = Arc<dyn Send + Sync>;

/// Numbers that NumPy views in place. An array keeps its column, and that the owner.
#[pyclass(frozen)]
pub(crate) struct Column {
    _owner: Owner,
    address: usize,
    len: usize,
    scalar: ScalarType,
}

impl Column {
    /// `values` must lie in `owner`.
    pub(crate) fn of_values(owner: &Owner, values: &Values) -> Self {
        let (address, scalar) = (values.as_bytes().as_ptr() as usize, values.scalar_type());
        Self { _owner: owner.clone(), address, len: values.len(), scalar }
    }

    /// `numbers` must lie in `owner`.
    pub(crate) fn of<T: Scalar>(owner: &Owner, numbers: &[T]) -> Self {
        let (address, len) = (numbers.as_ptr() as usize, numbers.len());
        Self { _owner: owner.clone(), address, len, scalar: T::TYPE }
    }

    pub(crate) fn of_points(owner: &Owner, points: &[DVec3]) -> Self {
        Self::of::<f64>(owner, bytemuck::cast_slice(points))
    }

    /// The offsets and the items.
    pub(crate) fn of_lists<T: bytemuck::Pod>(owner: &Owner, lists: &Lists<T>) -> (Self, Self) {
        let items = bytemuck::cast_slice::<T, u32>(lists.items());
        (Self::of(owner, lists.offsets()), Self::of(owner, items))
    }

    pub(crate) fn owning(numbers: impl Into<Values>) -> Self {
        let values = Arc::new(numbers.into());
        Self::of_values(&(values.clone() as Owner), &values)
    }
}

#[pymethods]
impl Column {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let order = if cfg!(target_endian = "little") { '<' } else { '>' };
        let kind = format!("{order}{}{}", &self.scalar.name()[..1], self.scalar.size());
        let (interface, is_read_only) = (PyDict::new(py), true);
        interface.set_item("version", 3)?;
        interface.set_item("shape", (self.len,))?;
        interface.set_item("typestr", kind)?;
        interface.set_item("data", (self.address, is_read_only))?;
        Ok(interface)
    }
}

/// An attribute, for Python.
#[derive(IntoPyObject)]
pub(crate) struct Field {
    pub(crate) name: String,
    /// None for corners.
    dim: Option<usize>,
    width: usize,
    values: Column,
    labels: Option<Vec<String>>,
    lists: Option<(Column, Column)>,
    pub(crate) roles: Vec<String>,
}

impl Field {
    /// `attribute` must lie in `owner`.
    pub(crate) fn of(owner: &Owner, attribute: &Attribute) -> Self {
        let Attribute { name, domain, width, values, table, .. } = attribute;
        Self {
            name: name.clone(),
            dim: if let Domain::Cells(dim) = domain { Some(*dim) } else { None },
            width: *width,
            values: Column::of_values(owner, values),
            labels: if let Table::Labels(labels) = table { Some(labels.clone()) } else { None },
            lists: match table {
                Table::Lists { offsets, items } => {
                    Some((Column::of(owner, offsets), Column::of_values(owner, items)))
                }
                _ => None,
            },
            roles: Vec::new(),
        }
    }
}

/// A copy of an array, which comes as the name of its type and its bytes.
pub(crate) struct Numbers(pub(crate) Values);

impl FromPyObject<'_, '_> for Numbers {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        let (name, bytes): (String, PyBackedBytes) = object.extract()?;
        let scalar = serde_json::from_value::<ScalarType>(name.into()).ok();
        let scalar = scalar.filter(|scalar| bytes.len().is_multiple_of(scalar.size()));
        let scalar = scalar.ok_or_else(|| PyValueError::new_err("these are no numbers"))?;
        let mut values = Values::zeros(scalar, bytes.len() / scalar.size());
        values.as_mut_bytes().copy_from_slice(&bytes);
        Ok(Self(values))
    }
}

impl Numbers {
    pub(crate) fn indices(self) -> Result<Vec<u32>> {
        let Values::U32(indices) = self.0 else { return Err(Error::usage("indices must be u32")) };
        Ok(indices)
    }

    pub(crate) fn points(self) -> Result<Vec<DVec3>> {
        let points = self.0.as_slice::<f64>().and_then(|all| bytemuck::try_cast_slice(all).ok());
        points.map(<[DVec3]>::to_vec).ok_or_else(|| Error::usage("points must be three f64 each"))
    }
}

/// Offsets and items.
#[derive(FromPyObject)]
pub(crate) struct GivenLists(Numbers, Numbers);

impl GivenLists {
    pub(crate) fn lists(self) -> Result<Lists> {
        Lists::from_parts(self.0.indices()?, self.1.indices()?)
    }
}

/// An attribute, from Python.
#[derive(FromPyObject)]
pub(crate) struct GivenField {
    pub(crate) name: String,
    pub(crate) width: usize,
    pub(crate) values: Numbers,
    /// What the values stand for. The first is empty.
    pub(crate) labels: Option<Vec<String>>,
    pub(crate) roles: Vec<String>,
}
