// The class of tiles that a pipeline draws. Each class has its own, and so pays for no other's branches or registers.
layout(constant_id = SPEC_OWN) const uint CLASS = 0u;
uint tile_class = CLASS;
uint tile_kind = tile_class & ~uint(TILE_SHORT);
bool is_short = (tile_class & TILE_SHORT) != 0u;
bool is_searched = tile_kind == TILE_COMPLEX || tile_kind == TILE_LAYERED;
