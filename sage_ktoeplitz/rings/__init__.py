"""What depends on the ring: zeros, units and annihilators, sizes, kernels and enclosures."""
