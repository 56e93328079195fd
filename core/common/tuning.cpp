#include "core/common/tuning.h"
#include "core/common/numbers.h"

namespace waveport {
namespace {

constexpr Tuning kPlane{.requests = {.default_tolerance = kDefaultTolerance,
                                     .band_steps = 2,
                                     .finer_share = 1e-2,
                                     .most_refinements = 3,
                                     .level_growth = 0,
                                     .refines_widths = true,
                                     .side_by_side = true,
                                     .skips_sectors = false,
                                     .lone_point_disk = 45,
                                     .judged_height = 0},
                        .a_priori = {.highest_order = 12,
                                     .spare_digits = 0.6,
                                     .corner_digits = 0,
                                     .corner_digits_per_order = 1.3,
                                     .phase = 0.9,
                                     .phase_per_order = 0.2,
                                     .wave_orders = 4,
                                     .mode_digits = 0},
                        .cuts = {.margin_per_width = 0.43, .margin_phase = 7, .size_per_width = 0.55},
                        .cells = {.slack = 1.45,
                                  .regular_volume = 0.433,
                                  .widest_fan = 1.2,
                                  .fan_layers = 3,
                                  .fan_passes = 2,
                                  .evens_out = true,
                                  .tip_error = 0.3,
                                  .long_layers = false,
                                  .extra_degree = 4,
                                  .load_degree = 16},
                        .samples = {.spacing = 0.02, .phase = 0.2, .most_divisions = 16}};

constexpr Tuning kSolid{.requests = {.default_tolerance = 1e-4,
                                     .band_steps = 4,
                                     .finer_share = 0.2,
                                     .most_refinements = 2,
                                     .level_growth = 2.1,
                                     .refines_widths = false,
                                     .side_by_side = false,
                                     .skips_sectors = true,
                                     .lone_point_disk = 8,
                                     .judged_height = 0.04},
                        .a_priori = {.highest_order = 7,
                                     .spare_digits = 0.8,
                                     .corner_digits = 1.75,
                                     .corner_digits_per_order = 0.8,
                                     .phase = 2.1,
                                     .phase_per_order = 0,
                                     .wave_orders = 0,
                                     .mode_digits = 0.7},
                        .cuts = {.margin_per_width = 0.36, .margin_phase = 3, .size_per_width = 0.5},
                        .cells = {.slack = 2.3,
                                  .regular_volume = 0.118,
                                  .widest_fan = 1.3,
                                  .fan_layers = 2,
                                  .fan_passes = 1,
                                  .evens_out = false,
                                  .tip_error = 0.02,
                                  .long_layers = true,
                                  .extra_degree = 2,
                                  .load_degree = 6},
                        .samples = {.spacing = 0.08, .phase = 0.6, .most_divisions = 4}};

}  // namespace

const Tuning& tuning_for(int dimension) { return dimension == 2 ? kPlane : kSolid; }

}  // namespace waveport
