//! The build step of siqqle.
