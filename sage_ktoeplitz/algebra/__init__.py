"""Linear algebra on chains over Sage's rings: each operation, by the means that the ring has."""
