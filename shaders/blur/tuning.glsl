// Where the two filters weigh time against quality differently. `reconstruct` has to fit in a game's frame, and its
// guesses at what is hidden err by more than finer taps would gain. `layered` knows what is hidden, so its taps are the
// largest error left, and it spends more on them.
#ifdef LAYERED
const bool IS_LAYERED = true;
#else
const bool IS_LAYERED = false;
#endif

// True paths need no estimate of how they turn.
const bool HAS_TURNS = !IS_LAYERED;

// The widest gap between sparse taps, in a picture 640 pixels wide. The resolve's five taps can fill about 5.5.
const float WIDEST_GAP_PX = IS_LAYERED ? 3.5 : 5.5;
// Beyond this gap, the resolve takes seven taps where motions meet. Five would leave a comb behind each hard edge.
const float LONG_GAP_PX = 7.0;
// Those two cost less than the search does, which can then do with this share of its taps.
const float DENSITY_WITH_LONG_GAPS = IS_LAYERED ? 1.0 : 0.85;
// Reducing and enlarging smooth a streak too, so `Quality::Fast` needs only this share.
const float DENSITY_IF_REDUCED = 0.66;
// The taps that a short streak may take, so that it shows no bands across a stark edge.
const float STARK_TAPS = IS_LAYERED ? 16.0 : 8.0;

// Whether long streaks in uniform tiles also take their colour from between pixels, which is smoother and slower.
const bool ALWAYS_BLENDS = IS_LAYERED;
// How much steeper than bilinear such a blend is. Steeper is sharper, but only close taps hide its unevenness.
const float BLEND_STEEPNESS = IS_LAYERED ? 1.4 : 1.0;

// How much the resolve smooths across a streak, against 1 along it. Guesses differ more from one line to the next.
const float ACROSS_WEIGHT = IS_LAYERED ? 0.04 : 0.2;
// How much a tap counts that supposes the pixel's surface to go on behind a nearer one. All such taps have the pixel's
// own colour, so in full they would leave it too sharp. With a hidden layer, few are left.
const float LIKELY_WEIGHT = IS_LAYERED ? 1.0 : 0.5;
