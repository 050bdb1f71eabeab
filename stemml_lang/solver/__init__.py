"""From a `Program` to curves. Arrays in, arrays out; docs/model.md gives the equations."""
