#include "client/input/query_options.h"

#include <CLI/CLI.hpp>

#include <algorithm>

namespace waveport::client {
namespace {

constexpr const char* kIncomingHelp =
    "END or END:MODE, a source, or END@ANGLE for a plane wave; by default all the sources, or the first end";

void add_points(CLI::App& app, QueryFlags& flags, bool required) {
  auto* group = app.add_option_group("Points", "A value, a comma list, A:B:COUNT or A:B:COUNT:log");
  group->add_option("--lambda", flags.lambda, "The spectral parameter, such as 2 or 1+0.1i");
  group->add_option("--k", flags.k, "Its square root");
  group->add_option("--frequency", flags.frequency, "Such as 500 or 0.5kHz; the domain needs a wave_speed");
  group->require_option(required ? 1 : 0, 1);
}

/// With `has_height` it is one side of a region.
void add_interval(CLI::App& app, QueryFlags& flags, bool has_height) {
  auto* group = app.add_option_group("Interval", "A:B, with both ends included");
  auto* re = group->add_option("--re", flags.re, has_height ? "Of Re lambda" : "Of lambda");
  group->add_option("--k", flags.k, "Of its square root");
  group->add_option("--frequency", flags.frequency, "Such as 20:200 or 8GHz:12GHz; the domain needs a wave_speed");
  group->require_option(1);
  if (!has_height) return;
  app.add_option("--im", flags.im, "With --re: C:D, the range of Im lambda")->needs(re);
  app.add_option("--min-q", flags.min_q, "With --k or --frequency: the least Q; by default 5")->excludes(re);
}

void add_power(CLI::App& app, QueryFlags& flags) {
  app.add_option("--incoming", flags.incoming,
                 "END, END:MODE or END:all, with its transmission loss; a source; or END@ANGLE, a plane wave");
  app.add_option("--bands", flags.bands, "The mean over each standard band in --frequency A:B")
      ->check(CLI::IsMember({"octave", "third"}));
  app.add_option("--vary", flags.vary, "NAME=A:B:COUNT, a parameter to sweep");
  auto* other = app.add_option("--insertion-loss", flags.other, "By how many dB less power leaves than from this file")
                    ->type_name("OTHER");
  app.add_option("--source-impedance", flags.source_impedance, "R,X over rho c, with a mass positive; by default 1,0")
      ->needs(other);
  app.add_option("--weighting", flags.weighting, "With --bands: add the weighted total")
      ->check(CLI::IsMember({"A"}, CLI::ignore_case));
}

void add_radiation(CLI::App& app, QueryFlags& flags) {
  app.add_option("--incoming", flags.incoming, kIncomingHelp);
  if (app.get_name() == "probe") {
    app.add_option("--at", flags.places,
                   "X,Y or X,Y,Z, after PART: in a system, in place of the probes; may be repeated")
        ->allow_extra_args(false);
    return;
  }
  app.add_option("--angles", flags.angles, "In degrees from +x towards +y: a list or A:B:COUNT; by default every 5");
  app.add_option("--elevations", flags.elevations, "In degrees from there towards +z; by default 0");
  app.add_option("--end", flags.end, "The space; by default that of the plane wave, or the first");
}

void add_design(CLI::App& app, QueryFlags& flags) {
  app.add_option("--free", flags.free, "NAME=A:B, a parameter and its bounds; one or more")->required();
  app.add_option("--target", flags.targets,
                 "A lambda for a resonance; one or more. --frequency and --k give targets too");
  app.add_option("--q", flags.q, "The Q of those, or any. Without it a lossy domain is to absorb perfectly there");
  app.add_option("--minimise,--minimize", flags.minimised,
                 "OUT:MODE,IN:MODE: the mean of that |S|^2 over the points; may be repeated")
      ->allow_extra_args(false);
  app.add_option("--maximise,--maximize", flags.maximised, "The same, to be made large")->allow_extra_args(false);
}

void add_overrides(CLI::App& app, v1::Accuracy& accuracy) {
  app.option_defaults()->group("Discretisation (chosen from the tolerance unless given)");
  const auto real = [&](const char* name, void (v1::Accuracy::*set)(double), const char* help) {
    app.add_option_function<double>(name, [&accuracy, set](double value) { (accuracy.*set)(value); }, help);
  };
  const auto whole = [&](const char* name, void (v1::Accuracy::*set)(int), const char* help) {
    app.add_option_function<int>(name, [&accuracy, set](int value) { (accuracy.*set)(value); }, help);
  };
  real("--band", &v1::Accuracy::set_band, "The largest |lambda| that the model covers");
  whole("--order", &v1::Accuracy::set_order, "Of the elements");
  real("--mesh-size", &v1::Accuracy::set_mesh_size, "The largest element");
  whole("--layers", &v1::Accuracy::set_layers, "Of grading at each corner");
  real("--cut", &v1::Accuracy::set_cut, "From the last feature in each end to its cut");
  whole("--modes", &v1::Accuracy::set_modes, "In each end");
  whole("--eigenpairs", &v1::Accuracy::set_eigenpairs, "Of the interior");
  whole("--tail-blocks", &v1::Accuracy::set_tail_blocks, "Krylov blocks that complete the sum");
}

}  // namespace

void add_query_options(CLI::App& app, QueryFlags& flags, Invocation& invocation) {
  const auto among = [&](std::initializer_list<std::string_view> names) {
    return std::ranges::contains(names, app.get_name());
  };
  const auto list = [&](const char* name, std::vector<std::string>& values, const char* help) {
    return app.add_option(name, values, help)->allow_extra_args(false);
  };
  app.add_option("DOMAIN", flags.domain, "A domain file, - for standard input, or a model's id")
      ->required()
      ->type_name("");
  if (among({"smatrix", "delay", "power", "probe", "pattern", "field", "design", "prepare", "info"}))
    add_points(app, flags, !among({"design", "prepare", "info"}));
  if (among({"eigenvalues", "resonances", "map", "track"})) add_interval(app, flags, !among({"eigenvalues"}));
  if (among({"resonances", "track", "prepare"}))
    list("--sheet", flags.sheets, "Threshold indices such as 1,2, or physical; may be repeated");
  if (among({"smatrix", "map", "field", "design"}))
    list("--sheet", flags.sheets, "Threshold indices such as 1,2, or physical")->expected(1);
  if (among({"smatrix", "map"}))
    app.add_option("--thresholds", flags.thresholds, "The J of S_J; by default the sheet, or what is open");
  if (among({"smatrix"})) {
    app.add_option("--derivatives", flags.derivatives, "How many derivatives in lambda");
    app.add_option("--normalization", flags.normalization, "By default flux")
        ->check(CLI::IsMember({"flux", "amplitude"}));
    app.add_option("--as", flags.form,
                   "The impedance, admittance or four-pole matrix, each port over its own impedance")
        ->transform(CLI::IsMember({"s", "z", "y", "abcd"}, CLI::ignore_case));
  }
  if (among({"smatrix", "delay", "power", "probe", "pattern"}))
    app.add_flag("--resolve", flags.resolve, "Add points across narrow resonances, as a plot does");
  if (among({"map"})) app.add_option("--grid", flags.grid, "COLUMNS:ROWS; by default 300:200");
  if (among({"field"})) {
    auto* incoming = app.add_option("--incoming", flags.incoming, kIncomingHelp);
    app.add_flag("--resonant", flags.resonant, "The mode of the resonance or trapped state nearest the point")
        ->excludes(incoming);
    app.add_option("--extend", flags.extend, "How far to continue beyond the cuts");
    app.add_option("--slice", flags.slice,
                   "Of a solid, only the plane z=C (or x, y), X,Y,Z:NX,NY,NZ, or auto, as a plot takes");
  }
  if (among({"track"})) {
    app.add_option("--vary", flags.vary, "NAME=A:B:COUNT")->required();
    app.add_option("--animate", invocation.animation, "An animated .svg of the domain beside its resonances")
        ->type_name("FILE");
  }
  if (among({"power"})) add_power(app, flags);
  if (among({"probe", "pattern"})) add_radiation(app, flags);
  if (among({"design"})) add_design(app, flags);
  auto* plot = app.add_option("--plot", invocation.plot, "Draw the result to a .svg or .png")->type_name("FILE");
  if (among({"smatrix", "delay", "power", "probe", "design"}))
    list("--compare", invocation.comparisons, "Lay a CSV or Touchstone file of measurements over the plot")
        ->type_name("FILE")
        ->needs(plot);
  app.add_flag("--submit", invocation.submit, "Leave it with the server as a job, and print the job");
  app.add_option("--request-id", invocation.request_id,
                 "With --submit: your own name for it, so that a retry is harmless");
  if (among({"show"})) return;
  app.add_option_function<double>(
      "--time-limit", [&flags](double seconds) { flags.accuracy.set_time_limit(seconds); },
      "Seconds after which to give the best answer so far, with its error");
  add_overrides(app, flags.accuracy);
  app.add_flag("--no-symmetry", flags.no_symmetry, "Solve a solid whole, though it has an axis or mirrors");
}

}  // namespace waveport::client
