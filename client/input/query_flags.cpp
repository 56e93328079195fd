#include "client/input/query_flags.h"

#include <fmt/format.h>
#include "client/failure.h"
#include "client/input/arguments.h"
#include "client/input/domain_file.h"
#include "client/input/frequencies.h"
#include "core/common/limits.h"
#include "proto/blocks.h"

namespace waveport::client {
namespace {

void set_tolerance(const std::string& text, v1::Accuracy& accuracy) {
  const std::size_t unit = std::min(text.find_first_of("dD"), text.size());
  const std::string number = text.substr(0, text.substr(0, unit).find_last_not_of(' ') + 1);
  if (unit == text.size()) return accuracy.set_tolerance(parse_real(number, "--tolerance"));
  if (unit + 2 != text.size() || std::tolower(text.back()) != 'b')
    refuse("--tolerance: expected a number such as 1e-4, or decibels such as 0.1dB");
  accuracy.set_decibels(parse_real(number, "--tolerance"));
}

v1::Slice parse_slice(std::string_view text) {
  v1::Slice slice;
  if (text == "auto") return slice;
  if (const std::size_t axis = std::string_view("xyz").find(text.substr(0, 1)); axis < 3 && text.find('=') == 1) {
    for (std::size_t i = 0; i < 3; ++i) {
      slice.add_point(i == axis ? parse_real(text.substr(2), "--slice") : 0);
      slice.add_normal(i == axis ? 1 : 0);
    }
    return slice;
  }
  for (const char separator : std::string_view(",,:,,\n")) {
    const std::size_t end = separator == '\n' ? text.size() : text.find(separator);
    if (end == std::string_view::npos)
      refuse("--slice: expected a plane such as z=0, a point and a normal such as 0,0,0:1,1,0, or auto");
    (slice.point_size() < 3 ? slice.mutable_point() : slice.mutable_normal())
        ->Add(parse_real(text.substr(0, end), "--slice"));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return slice;
}

void add_degrees(const std::string& text, std::string_view flag, google::protobuf::RepeatedField<double>& out) {
  if (text.empty()) return;
  const v1::Points given = parse_points(text, flag);
  const v1::Range& range = given.range();
  if (std::ranges::any_of(given.values_im(), std::identity()) || range.start_im() != 0 || range.stop_im() != 0)
    refuse(fmt::format("{}: an angle must be real", flag));
  if (std::cmp_greater(range.count(), limits::kDirections.most))
    refuse(fmt::format("{}: so many would pass the limit {} of {}", flag, limits::kDirections.name,
                       limits::kDirections.most));
  out = given.values();
  for (int i = 0; i < range.count(); ++i) out.Add(v1::range_value(range, i));
}

class Builder {
 public:
  Builder(const Invocation& invocation, const QueryFlags& flags, const std::filesystem::path& folder)
      : invocation_(invocation), flags_(flags), folder_(folder) {}

  /// Sets the fields that mean the same in every request that has them.
  template <typename Request>
  Request& start(Request* made) const {
    Request& request = *made;
    if constexpr (requires { request.points(); } && !std::is_same_v<Request, v1::DesignRequest>) {
      if (flags_.lambda || flags_.k || flags_.frequency) *request.mutable_points() = points();
    }
    if constexpr (requires { request.region(); }) {
      if (flags_.k || flags_.frequency) {
        *request.mutable_passband()->mutable_interval() = interval();
        if (flags_.min_q) request.mutable_passband()->set_min_q(*flags_.min_q);
      } else {
        *request.mutable_region() = region();
      }
    }
    for (const std::string& text : flags_.sheets) {
      if constexpr (requires { request.sheets(); }) *request.add_sheets() = parse_thresholds(text, "--sheet");
      if constexpr (requires { request.sheet(); }) *request.mutable_sheet() = parse_thresholds(text, "--sheet");
    }
    if constexpr (requires { request.thresholds(); }) {
      if (flags_.thresholds) *request.mutable_thresholds() = parse_thresholds(*flags_.thresholds, "--thresholds");
    }
    if constexpr (requires { request.accuracy(); }) {
      *request.mutable_accuracy() = flags_.accuracy;
      if (invocation_.tolerance) set_tolerance(*invocation_.tolerance, *request.mutable_accuracy());
    }
    *request.mutable_domain() = load_domain(flags_.domain, folder_);
    request.mutable_domain()->set_ignore_symmetry(flags_.no_symmetry);
    for (const std::string& setting : invocation_.settings) {
      const auto [name, value] = parse_assignment(setting, "--set");
      (*request.mutable_domain()->mutable_parameters())[name] = parse_real(value, "--set " + name);
    }
    return request;
  }

  void fill(v1::SMatrixRequest& request) const {
    request.set_derivatives(flags_.derivatives);
    if (flags_.normalization == "amplitude") request.set_normalization(v1::NORMALIZATION_AMPLITUDE);
    request.set_form(flags_.form == "z"      ? v1::FORM_Z
                     : flags_.form == "y"    ? v1::FORM_Y
                     : flags_.form == "abcd" ? v1::FORM_ABCD
                                             : v1::FORM_S);
  }

  void fill(v1::EigenvaluesRequest& request) const {
    if (flags_.k || flags_.frequency) {
      *request.mutable_interval() = interval();
      return;
    }
    const auto [low, high] = parse_interval(without_hertz(flags_.re, "--re"), "--re");
    request.set_re_min(low);
    request.set_re_max(high);
  }

  void fill(v1::PrepareRequest& request) const {
    request.set_draw(!invocation_.plot.empty());
    request.set_list_faces(invocation_.command == "info");
    for (const std::string& text : flags_.sheets) {
      const v1::ThresholdSet sheet = parse_thresholds(text, "--sheet");
      for (const int index : sheet.indices()) request.set_depth(std::max(request.depth(), index));
    }
  }

  void fill(v1::MapRequest& request) const {
    if (!flags_.grid) return;
    const auto [columns, rows] = parse_interval(*flags_.grid, "--grid");
    if (std::min(columns, rows) < 2 || std::max(columns, rows) > 1e9)
      refuse("--grid: each side needs at least 2 points");
    request.set_columns(static_cast<int>(columns));
    request.set_rows(static_cast<int>(rows));
  }

  void fill(v1::FieldRequest& request) const {
    request.set_resonant(flags_.resonant);
    // A plot must not turn the file of a whole solid into that of a slice.
    if (flags_.slice || (!invocation_.plot.empty() && invocation_.format == Format::kTable))
      *request.mutable_slice() = parse_slice(flags_.slice.value_or("auto"));
    if (flags_.extend) request.set_extension(*flags_.extend);
    const v1::Port port = parse_port(flags_.incoming, "--incoming");
    request.set_end(port.end());
    request.set_mode(port.mode());
  }

  void fill(v1::Insertion& insertion) const {
    *insertion.mutable_other() = load_domain(flags_.other, folder_);
    insertion.mutable_other()->set_ignore_symmetry(flags_.no_symmetry);
    if (flags_.source_impedance.empty()) return;
    const std::vector<std::string> parts = split(flags_.source_impedance, ',');
    if (parts.size() != 2)
      refuse("--source-impedance: expected a resistance and a reactance over ρc, such as 0.7,-0.7");
    insertion.mutable_source_impedance()->set_resistance(parse_real(parts[0], "--source-impedance"));
    insertion.mutable_source_impedance()->set_reactance(parse_real(parts[1], "--source-impedance"));
  }

  void fill(v1::PowerRequest& request) const {
    if (!flags_.incoming.empty()) *request.mutable_incoming() = parse_port(flags_.incoming, "--incoming");
    if (!flags_.bands.empty()) request.set_bands(flags_.bands == "octave" ? v1::BANDS_OCTAVE : v1::BANDS_THIRD);
    if (!flags_.weighting.empty()) request.set_weighting(v1::WEIGHTING_A);
    if (!flags_.other.empty()) fill(*request.mutable_insertion());
    if (flags_.vary.empty()) return;
    const auto [name, range] = parse_assignment(flags_.vary, "--vary");
    request.set_parameter(name);
    *request.mutable_values() = parse_range(range, "--vary");
  }

  void fill(v1::ProbeRequest& request) const {
    *request.mutable_incoming() = parse_port(flags_.incoming, "--incoming");
    for (const std::string& text : flags_.places) {
      v1::Place& place = *request.add_at();
      const std::size_t colon = text.rfind(':');
      if (colon != std::string::npos) place.set_part(checked_text(text.substr(0, colon), "--at"));
      for (const std::string& coordinate : split(text.substr(colon + 1), ','))
        place.add_coordinates(parse_real(coordinate, "--at"));
    }
  }

  void fill(v1::PatternRequest& request) const {
    *request.mutable_incoming() = parse_port(flags_.incoming, "--incoming");
    request.set_end(checked_text(flags_.end, "--end"));
    add_degrees(flags_.angles, "--angles", *request.mutable_angles());
    add_degrees(flags_.elevations, "--elevations", *request.mutable_elevations());
  }

  void fill(v1::TrackRequest& request) const {
    const auto [name, range] = parse_assignment(flags_.vary, "--vary");
    request.set_parameter(name);
    *request.mutable_values() = parse_range(range, "--vary");
    request.set_draw(!invocation_.animation.empty());
  }

  void fill(v1::DesignRequest& request) const {
    for (const std::string& text : flags_.free) {
      const auto [name, bounds] = parse_assignment(text, "--free");
      v1::FreeParameter& parameter = *request.add_free();
      parameter.set_name(name);
      parameter.set_min(parse_interval(bounds, "--free").first);
      parameter.set_max(parse_interval(bounds, "--free").second);
    }
    for (const std::string& list : flags_.targets) {
      for (const std::string& text : split(list, ',')) {
        v1::Complex& target = *request.add_targets();
        target.set_re(parse_complex(text, "--target").real());
        target.set_im(parse_complex(text, "--target").imag());
      }
    }
    add_objectives(flags_.minimised, false, request);
    add_objectives(flags_.maximised, true, request);
    const bool has_values = flags_.lambda || flags_.k || flags_.frequency;
    if (request.objectives().empty()) {
      if (flags_.lambda)
        refuse("--lambda gives the points of --minimise or --maximise; a resonance's lambda goes to --target");
      if (has_values) add_tones(request);
      if (request.targets().empty() && !has_values)
        refuse("a design needs --target, --frequency or --k, or else --minimise or --maximise");
    } else if (has_values) {
      *request.mutable_points() = points();
    } else {
      refuse("--minimise and --maximise need points: --lambda, --k or --frequency");
    }
    if (flags_.q && request.tones().empty()) refuse("--q needs a target that is given by --frequency or --k");
  }

 private:
  /// Whichever of --lambda, --k and --frequency was given, with its numbers free of units.
  struct Values {
    v1::Variable variable;
    const char* flag;
    std::string text;
  };

  [[nodiscard]] Values values() const {
    if (flags_.frequency) return {v1::VARIABLE_FREQUENCY, "--frequency", in_hertz(*flags_.frequency, "--frequency")};
    if (flags_.k) return {v1::VARIABLE_K, "--k", without_hertz(*flags_.k, "--k")};
    return {v1::VARIABLE_LAMBDA, "--lambda", without_hertz(flags_.lambda.value_or(""), "--lambda")};
  }

  [[nodiscard]] v1::Interval interval() const {
    const Values given = values();
    const auto [low, high] = parse_interval(given.text, given.flag);
    v1::Interval result;
    result.set_variable(given.variable);
    result.set_min(low);
    result.set_max(high);
    return result;
  }

  static void add_objectives(const std::vector<std::string>& texts, bool maximise, v1::DesignRequest& request) {
    const char* flag = maximise ? "--maximise" : "--minimise";
    for (const std::string& text : texts) {
      const std::vector<std::string> ports = split(text, ',');
      if (ports.size() != 2 || ports[0].empty() || ports[1].empty())
        refuse(fmt::format("{}: expected OUT:MODE,IN:MODE, such as right:1,left:1, not '{}'", flag, text));
      v1::Objective& objective = *request.add_objectives();
      *objective.mutable_outgoing() = parse_port(ports[0], flag);
      *objective.mutable_incoming() = parse_port(ports[1], flag);
      objective.set_maximise(maximise);
    }
  }

  void add_tones(v1::DesignRequest& request) const {
    const Values given = values();
    if (given.text.contains(':'))
      refuse(fmt::format("{}: a target is one value; a range needs --minimise or --maximise", given.flag));
    const std::vector<std::string> places = split(given.text, ',');
    const std::vector<std::string> qualities = split(flags_.q.value_or(""), ',');
    if (qualities.size() != 1 && qualities.size() != places.size()) refuse("--q: give one Q, or one for each target");
    for (std::size_t i = 0; i < places.size(); ++i) {
      v1::Tone& tone = *request.add_tones();
      tone.set_variable(given.variable);
      tone.set_value(parse_real(places[i], given.flag));
      const std::string& quality = qualities[i % qualities.size()];
      if (flags_.q) tone.set_q(quality == "any" ? 0 : parse_real(quality, "--q"));
    }
  }

  [[nodiscard]] v1::Points points() const {
    const Values given = values();
    // Bands need only the two ends of their range.
    const bool lacks_count = !flags_.bands.empty() && std::ranges::count(given.text, ':') == 1;
    v1::Points points = parse_points(given.text + (lacks_count ? ":2" : ""), given.flag);
    points.set_variable(given.variable);
    // A Touchstone file keeps the grid that was asked for, unless the user says otherwise.
    const bool only_drawn = !invocation_.plot.empty() && invocation_.format != Format::kTouchstone;
    points.set_resolve_resonances(flags_.resolve || only_drawn);
    return points;
  }

  [[nodiscard]] v1::Region region() const {
    if (flags_.im.empty()) refuse("--im is required with --re");
    const auto [left, right] = parse_interval(without_hertz(flags_.re, "--re"), "--re");
    const auto [bottom, top] = parse_interval(flags_.im, "--im");
    v1::Region region;
    region.set_re_min(left);
    region.set_re_max(right);
    region.set_im_min(bottom);
    region.set_im_max(top);
    return region;
  }

  const Invocation& invocation_;
  const QueryFlags& flags_;
  const std::filesystem::path& folder_;
};

}  // namespace

v1::Query build_query(const Invocation& invocation, const QueryFlags& flags, const std::filesystem::path& folder) {
  const Builder builder(invocation, flags, folder);
  const std::string& command = invocation.command;
  v1::Query query;
  if (command == "smatrix") builder.fill(builder.start(query.mutable_smatrix()));
  if (command == "delay") builder.start(query.mutable_delay());
  if (command == "power") builder.fill(builder.start(query.mutable_power()));
  if (command == "probe") builder.fill(builder.start(query.mutable_probe()));
  if (command == "pattern") builder.fill(builder.start(query.mutable_pattern()));
  if (command == "resonances") builder.start(query.mutable_resonances());
  if (command == "eigenvalues") builder.fill(builder.start(query.mutable_eigenvalues()));
  if (command == "prepare" || command == "info") builder.fill(builder.start(query.mutable_prepare()));
  if (command == "show") builder.start(query.mutable_show()).set_draw(!invocation.plot.empty());
  if (command == "map") builder.fill(builder.start(query.mutable_map()));
  if (command == "field") builder.fill(builder.start(query.mutable_field()));
  if (command == "track") builder.fill(builder.start(query.mutable_track()));
  if (command == "design") builder.fill(builder.start(query.mutable_design()));
  return query;
}

}  // namespace waveport::client
