//! GIS files in and out.
