"""The Sage face: parents, elements and coercion, with thin methods grouped by topic."""
