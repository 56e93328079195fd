#include "core/document/systems/system_reader.h"

#include <fmt/format.h>

#include <ranges>

#include "core/common/errors.h"
#include "core/common/text.h"
#include "core/document/source_reader.h"
#include "core/document/systems/system.h"

namespace waveport::domain {
namespace {

/// Two wave speeds within this share are one, written in two units.
constexpr double kSameSpeed = 1e-12;
constexpr double kDegreesInHalfTurn = 180;

class SystemReader {
 public:
  SystemReader(const Node& root, const Input& source)
      : root_(root),
        source_(source),
        top_(root, "a system", {"parameters", "unit", "wave_speed", "fluid", "parts", "joins", "ends", "probes"}),
        values_(top_.find("parameters"), source.parameters, read_unit(top_.find("unit"))),
        tables_(source.attachments) {}

  Domain read() {
    domain_.parameters = values_.parameters();
    if (top_.list("parts").empty()) root_.fail("a system needs 'parts', each with a 'name' and a 'file'");
    limits::kParts.check(count(top_.list("parts")), "parts");
    for (const Node& item : top_.list("parts")) read_file(item);
    take_scales();
    for (const File& file : files_) add_parts(file);
    limits::kParts.check(count(system_.parts), "parts");
    for (const Node& item : top_.list("joins")) read_join(item);
    for (const Node& item : top_.list("ends")) read_end(item);
    for (const Offered& end : offered_) {
      if (end.taken_at == 0) add_end(end, end.name, end.line);
    }
    limits::kEnds.check(count(domain_.ends), "ends");
    for (const Node& item : top_.list("probes")) read_probe(item);
    std::vector<Probe> own = std::exchange(domain_.probes, {});
    install(std::move(system_), domain_);
    domain_.probes.append_range(own);
    limits::kProbes.check(count(domain_.probes), "probes");
    return std::move(domain_);
  }

 private:
  /// An item of `parts`.
  struct File {
    System::Part part;
    std::shared_ptr<const Domain> domain;  ///< It may be a system. Null if the part was measured.
  };

  /// An end that a file leaves free, or closes with a load.
  struct Offered {
    std::string name;
    System::Place place;
    std::optional<Load> load;
    int line;
    int taken_at = 0;  ///< The line of the join or the end that has it.
  };

  std::shared_ptr<const Domain> domain_of(const System::Part& part) {
    try {
      if (auto domain = source_.part_files ? source_.part_files(part.files[0], part.parameters) : nullptr)
        return domain;
    } catch (const InvalidInput& problem) {
      throw InvalidInput(part.located(problem.what()));
    }
    fail_at_line(part.line, fmt::format("the file {} was not attached to the request", in_quotes(part.files[0])));
  }

  void read_settings(const Node& settings, System::Part& part) {
    if (settings.kind != Node::Kind::kMap && settings.kind != Node::Kind::kEmpty)
      settings.fail("expected the part's parameters and their values, such as {L: 0.3}");
    std::map<std::string, double> parameters;
    for (int i = 0; i < count(settings.keys); ++i) {
      const Node& value = settings.items[i];
      double& number = parameters[settings.keys[i].text] = values_.parameter_value(value);
      // A length with a unit comes in the system's, and the part may have another.
      if (!in_kelvin(value.text) && values_.has_unit(value))
        number *= *values_.length_unit() / domain_of(part)->unit.value_or(*values_.length_unit());
    }
    part.parameters = std::move(parameters);
  }

  void read_measured(const Node& item, System::Part& part) const {
    const std::string& name = part.files[0];
    const std::string* bytes = source_.attachments ? source_.attachments(name) : nullptr;
    if (bytes == nullptr) item.fail(fmt::format("the file {} was not attached to the request", in_quotes(name)));
    if (item.has("set")) item.fail("a Touchstone file has no parameters to 'set'");
    limits::kTableBytes.check(static_cast<double>(bytes->size()), "bytes in a Touchstone file");
    try {
      part.measured = std::make_shared<const Touchstone>(read_touchstone(name, *bytes));
    } catch (const InvalidInput& problem) {
      item.fail(fmt::format("in the file {}, {}", in_quotes(name), problem.what()));
    }
  }

  void read_file(const Node& item) {
    const Fields fields(item, "a part", {"name", "file", "set"});
    File file{{.name = name_of(item, fields, "a part", fmt::format("part{}", files_.size() + 1)),
               .files = {fields["file"].as_text("the name of a domain file or a Touchstone file")},
               .line = item.line}};
    if (std::ranges::contains(files_, file.part.name, [](const File& other) { return other.part.name; }))
      item.fail(fmt::format("two parts are named {}", in_quotes(file.part.name)));
    if (names_touchstone(file.part.files[0])) {
      read_measured(item, file.part);
    } else {
      if (const Node* settings = fields.find("set")) read_settings(*settings, file.part);
      file.domain = domain_of(file.part);
    }
    files_.push_back(std::move(file));
  }

  /// What the system leaves out, it takes from the first part that has it.
  void take_scales() {
    const Domain* first = nullptr;
    const Domain* with_speed = nullptr;
    domain_.unit = values_.length_unit();
    for (const auto& [part, domain] : files_) {
      if (!domain || (domain->system && std::ranges::none_of(domain->system->parts, has_guide))) continue;
      if (first == nullptr) first = domain.get();
      if (domain->dimension != first->dimension)
        fail_at_line(part.line, "plane and solid parts cannot be in one system");
      if (!domain_.unit) domain_.unit = domain->unit;
      if (!values_.length_unit() && domain->unit && domain->unit != domain_.unit)
        fail_at_line(part.line, "the parts have different units, so the system needs a 'unit' of its own");
      if (with_speed == nullptr && domain->wave_speed) with_speed = domain.get();
    }
    domain_.dimension = first != nullptr ? first->dimension : 3;
    if (with_speed != nullptr) domain_.wave_speed = *with_speed->wave_speed * length_of(*with_speed);
    materials_.emplace(values_, tables_, domain_, top_);
    if (with_speed == nullptr) return;
    if (top_.find("fluid") == nullptr && top_.find("wave_speed") == nullptr)
      domain_.fluid_density = with_speed->fluid_density;
    const auto has_our_speed = [&](const File& file) { return file.domain && slowness_of(*file.domain) == 1; };
    if (std::ranges::any_of(files_, has_our_speed)) return;
    domain_.warnings.push_back(fmt::format(
        "line {}: no part has this wave speed or temperature. Each part keeps the gas of its own file, so pass a "
        "temperature to it under 'set'",
        top_[top_.find("wave_speed") != nullptr ? "wave_speed" : "fluid"].line));
  }

  static bool has_guide(const System::Part& part) { return part.guide != nullptr; }

  [[nodiscard]] double length_of(const Domain& part) const {
    return part.unit && domain_.unit ? *part.unit / *domain_.unit : 1;
  }

  [[nodiscard]] double slowness_of(const Domain& part) const {
    const double ratio =
        part.wave_speed && domain_.wave_speed ? *domain_.wave_speed / (*part.wave_speed * length_of(part)) : 1;
    return std::abs(ratio - 1) < kSameSpeed ? 1 : ratio;
  }

  void add_parts(const File& file) {
    System::Part whole = file.part;
    if (const Domain* domain = file.domain.get()) {
      whole.length = length_of(*domain);
      whole.slowness = slowness_of(*domain);
      whole.stiffness = domain->wave_speed ? domain_.fluid_density / domain->fluid_density : 1;
      if (domain->system) return add_system(whole, *domain);
      whole.guide = file.domain;
    }
    for (int end = 0; end < whole.ends(); ++end)
      offered_.push_back({whole.name_of_end(end), {count(system_.parts), end}, {}, whole.line});
    system_.parts.push_back(std::move(whole));
  }

  /// `whole` has the name and the scales of the inner system.
  void add_system(const System::Part& whole, const Domain& inner) {
    const int first = count(system_.parts);
    for (System::Part part : inner.system->parts) {
      part.name = part.name.empty() ? whole.name : whole.qualified(part.name);
      part.files.insert(part.files.begin(), whole.files[0]);
      part.length *= whole.length;
      part.slowness *= whole.slowness;
      part.stiffness *= whole.stiffness;
      part.line = whole.line;
      system_.parts.push_back(std::move(part));
    }
    for (System::Join join : inner.system->joins) {
      for (System::Place& place : join.ends) place.part += first;
      system_.joins.push_back({join.ends, join.length * whole.length, join.turn, whole.line});
    }
    for (int end = 0; const auto [part, own] : inner.system->ends) {
      std::optional<Load> load = inner.ends[end].load;
      if (load) {
        load = {load->kind, with_scaled_k(load->impedance, whole.k_factor()),
                scaled_tables(load->frequency_ranges, whole.k_factor(), whole.line), whole.line};
      }
      offered_.push_back({whole.qualified(inner.ends[end++].name), {first + part, own}, std::move(load), whole.line});
    }
    // Its own probes follow those of its parts.
    std::size_t of_parts = 0;
    for (const System::Part& part : inner.system->parts) of_parts += part.guide ? part.guide->probes.size() : 0;
    for (const Probe& probe : inner.probes | std::views::drop(of_parts))
      domain_.probes.push_back({whole.qualified(probe.name), probe.at, whole.line, first + probe.part});
  }

  Offered& take(const Node& node, std::string_view use) {
    const std::string& name = node.as_text("an end of a part, as PART.END");
    const auto end = std::ranges::find(offered_, name, &Offered::name);
    if (end == offered_.end()) {
      node.fail("no part has the end " + in_quotes(name) +
                suggestion(name, offered_ | std::views::transform(&Offered::name) | std::ranges::to<std::vector>()));
    }
    if (end->taken_at > 0)
      node.fail(fmt::format("the end {} is {} twice: line {} has it too", in_quotes(name), use, end->taken_at));
    end->taken_at = node.line;
    return *end;
  }

  void require_straight(const Node& node, const Offered& end, std::string_view use) const {
    const Domain* guide = system_.parts[end.place.part].guide.get();
    if (guide != nullptr && guide->ends[end.place.end].kind != End::Kind::kStraight)
      node.fail(fmt::format("only a straight end can {}, and {} is not one", use, in_quotes(end.name)));
  }

  void read_join(const Node& item) {
    const Fields fields(item, "a join", {"ends", "length", "turn"});
    const std::vector<Node>& names = fields["ends"].as_list("two ends, as [PART.END, PART.END]");
    if (count(names) != 2) fields["ends"].fail("a join has two ends; a branch is a part with three");
    System::Join& join = system_.joins.emplace_back(System::Join{.line = item.line});
    for (int side = 0; side < 2; ++side) {
      const Offered& end = take(names[side], "joined");
      require_straight(item, end, "be joined");
      if (end.load)
        item.fail(fmt::format("the end {} has a load in its own file, so it cannot be joined", in_quotes(end.name)));
      join.ends[side] = end.place;
    }
    if (const Node* length = fields.find("length")) join.length = values_.number(*length, Quantity::kLength);
    if (join.length < 0)
      fields["length"].fail(fmt::format("the length must not be negative, but is {:g}", join.length));
    if (const Node* turn = fields.find("turn")) join.turn = values_.number(*turn) * kPi / kDegreesInHalfTurn;
  }

  void add_end(const Offered& end, const std::string& name, int line) {
    if (std::ranges::contains(domain_.ends, name, &End::name))
      fail_at_line(line, fmt::format("two ends are named {}", in_quotes(name)));
    domain_.ends.push_back({.name = name, .line = line, .load = end.load});
    system_.ends.push_back(end.place);
  }

  void read_end(const Node& item) {
    const Fields fields(item, "an end of a system", {"name", "part", "load"});
    Offered& end = take(fields["part"], "used");
    if (const Node* load = fields.find("load")) {
      require_straight(item, end, "have a load");
      end.load = materials_->load(*load);
      if (end.load->is_mouth() && !system_.parts[end.place.part].guide)
        load->fail("a port of a Touchstone file has no radius; join it to a pipe, and load that");
    }
    add_end(end, name_of(item, fields, "an end", end.name), item.line);
  }

  void read_probe(const Node& item) {
    const Fields fields(item, "a probe of a system", {"name", "part", "at"});
    const std::string& name = fields["part"].as_text("the name of a part");
    Probe probe{name_of(item, fields, "a probe", fmt::format("probe{}", domain_.probes.size() + 1)),
                values_.lengths(fields["at"], domain_.dimension, "at"), item.line};
    try {
      probe.part = system_.drawn_part(name);
    } catch (const InvalidInput& problem) {
      item.fail(problem.what());
    }
    probe.at = moved({}, 1 / system_.parts[probe.part].length, probe.at);
    if (std::ranges::contains(domain_.probes, probe.name, &Probe::name))
      item.fail(fmt::format("two probes are named {}", in_quotes(probe.name)));
    domain_.probes.push_back(std::move(probe));
  }

  const Node& root_;
  const Input& source_;
  Fields top_;
  Values values_;
  TableFiles tables_;
  Domain domain_;
  System system_;
  std::optional<MaterialReader> materials_;
  std::vector<File> files_;
  std::vector<Offered> offered_;
};

}  // namespace

Domain read_system(const Node& root, const Input& source) { return SystemReader(root, source).read(); }

}  // namespace waveport::domain
