#pragma once

#include "core/document/domain.h"
#include "core/document/text/touchstone.h"

namespace waveport::domain {

/// Parts, and the joins between their ends. A part that was itself a system has been replaced by its own parts.
struct System {
  struct Part {
    std::string name;                ///< With a dot after each part that it lies in. A lone guide with loads has none.
    std::vector<std::string> files;  ///< The names that lead to its document from the system's.
    std::map<std::string, double> parameters;  ///< Those that are set.
    std::shared_ptr<const Domain> guide;       ///< With every end open. Null if it was measured.
    std::shared_ptr<const Touchstone> measured;
    double length = 1;     ///< Its unit of length, in the system's.
    double slowness = 1;   ///< The system's wave speed over its own.
    double stiffness = 1;  ///< The density of the system's fluid over that of its own.
    /// Parts have no place in a system. Each is moved by this, only so that no two meet.
    Point offset{};
    int line = 0;

    /// Its k for each of the system's.
    [[nodiscard]] double k_factor() const { return length * slowness; }
    [[nodiscard]] Point placed(const Point& point) const { return moved(offset, length, point); }
    /// The name of one of its ends, sources or probes in the system.
    [[nodiscard]] std::string qualified(const std::string& own) const { return name.empty() ? own : name + "." + own; }
    [[nodiscard]] int ends() const { return guide ? count(guide->ends) : measured->ports; }
    [[nodiscard]] std::string name_of_end(int end) const {
      return qualified(guide ? guide->ends[end].name : std::to_string(end + 1));
    }
    /// A message about it, as one about the system.
    [[nodiscard]] std::string located(std::string_view message) const;
  };

  struct Place {
    int part = 0, end = 0;

    bool operator==(const Place&) const = default;
  };

  struct Join {
    std::array<Place, 2> ends;
    double length = 0;
    std::optional<double> turn;  ///< Of the second part about the first end's direction, in radians.
    int line = 0;
  };

  std::vector<Part> parts;
  std::vector<Join> joins;
  std::vector<Place> ends;  ///< For each of the domain's, which are those that are not joined.

  [[nodiscard]] std::string name_of(const Place& place) const { return parts[place.part].name_of_end(place.end); }
  /// The index of the part of a name, which must not be a measured one. Throws InvalidInput.
  [[nodiscard]] int drawn_part(const std::string& name) const;
};

/// Gives a domain its system, and all that follows from the parts: its size, sources, lossy parts, tables and warnings,
/// and their probes. It must have the names and the loads of its ends, and its wave speed.
void install(System system, Domain& domain);

/// A guide whose ends have loads, as a system of one part. `parameters` are those that were set.
[[nodiscard]] Domain with_loads(Domain guide, const std::map<std::string, double>& parameters);

/// The same ranges, where their k is `factor` times the system's. Only those of tables are kept.
[[nodiscard]] std::vector<FrequencyRange> scaled_tables(std::vector<FrequencyRange> ranges, double factor, int line);

}  // namespace waveport::domain
