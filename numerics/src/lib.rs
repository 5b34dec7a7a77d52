//! The numerical methods that plugins share. It knows no stage.
