//! Arrays cross as the bytes of their doubles, which needs nothing of NumPy's C interface.

pub fn from_bytes(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&double| f64::from_ne_bytes(double)).collect()
}

pub fn to_bytes(doubles: impl Iterator<Item = f64>) -> Vec<u8> {
    doubles.map(f64::to_ne_bytes).collect::<Vec<_>>().into_flattened()
}
