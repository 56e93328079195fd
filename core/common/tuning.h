#pragma once

namespace waveport {

/// The tuned numbers of one formulation. docs/method.md defines the terms, and says how to tune them again.
struct Tuning {
  /// What a request gets.
  struct Requests {
    double default_tolerance;
    /// Steps in the sequence of bands for each doubling. More of them waste less work, and share fewer models.
    double band_steps;
    /// Where a query's numbers miss, the next model's tolerance is this share of the last one's, or its square. A
    /// smaller share makes a third model rarer, and the second dearer.
    double finer_share;
    int most_refinements;  ///< Of the discretisations of one window. Each takes as long as all before it.
    /// About how many times as many unknowns the next level has, where that needs the limit max_solid_refinement;
    /// otherwise 0.
    double level_growth;
    /// Whether a width that is known to less than a percent is worth a finer model.
    bool refines_widths;
    /// Whether the two discretisations of a model each have one core and half of the memory. Otherwise each may
    /// have them all, which pays where the factors are large.
    bool side_by_side;
    /// Whether a request that seeks no zeros says so even of a disk, which may then leave out sectors of symmetry.
    bool skips_sectors;
    /// A single point gets a disk if that has up to so many eigenvalues. In a solid they are few, since a pilot at that
    /// point alone finds a cheaper discretisation.
    double lone_point_disk;
    /// A model is judged this share of its band above the real axis, where narrow resonances do not decide. Judging it
    /// nearer the axis takes a finer model, and leaves fewer points to be solved again.
    double judged_height;
  } requests;

  /// The levels of discretisations that are chosen beforehand.
  struct APriori {
    int highest_order;    ///< Past it a level gains by smaller cells, because a higher order costs more than it gains.
    double spare_digits;  ///< Level 0 aims this far past the tolerance, so that it seldom needs another level.
    /// Grading aims at this many digits, and `corner_digits_per_order` more for each order. Along an edge of a solid
    /// an order gains less than a digit, however many layers there are.
    double corner_digits, corner_digits_per_order;
    /// A cell's size times the wavenumber, and what each order of level 0 adds to it.
    double phase, phase_per_order;
    /// The most orders that may be added over many wavelengths, where large cells need a third of the unknowns.
    int wave_orders;
    /// Modes aim at the tolerance and this many digits more, and one more for each level. If 0 they follow the grading.
    double mode_digits;
  } a_priori;

  /// Where an end is cut. A longer margin costs cells, and a shorter one costs modes.
  struct Cuts {
    double margin_per_width;
    double margin_phase;    ///< The longest margin, times the wavenumber.
    double size_per_width;  ///< Of the cells on the cut, which must follow its lowest closed modes.
  } cuts;

  struct Cells {
    double slack;           ///< A mesher's edges run to this multiple of the size asked for.
    double regular_volume;  ///< Of the regular simplex with unit edges.
    double widest_fan;      ///< The widest angle of a cell at a corner. A wider one would set the error of every layer.
    int fan_layers;         ///< A corner with fewer layers than this is not worth narrowing.
    int fan_passes;         ///< Each halves the angles. In a solid a second costs more than it gains.
    bool evens_out;         ///< Whether large cells beside a strong corner are bisected.
    /// Polynomials of order q leave this share of q^−4α of a singular term's energy. It measures 0.02 on a step; where
    /// layers are cheap it is set higher, for safety.
    double tip_error;
    /// Whether layers run along edges. They then have many cells, so they are fewer and steeper, and keep their order.
    bool long_layers;
    int extra_degree;  ///< Of the quadrature on curved cells, past that which is exact on straight ones.
    int load_degree;   ///< The same for a transverse mode on a cut, before its oscillation is counted.
  } cells;

  /// How finely a field is sampled for a picture, against the size of the reply.
  struct Samples {
    double spacing;      ///< At most, in the unit frame.
    double phase;        ///< The largest spacing, times the wavenumber.
    int most_divisions;  ///< Of an edge.
  } samples;
};

/// That of the plane for dimension 2, and of solids for 3.
[[nodiscard]] const Tuning& tuning_for(int dimension);

}  // namespace waveport
