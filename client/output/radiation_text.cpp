#include "client/output/radiation_text.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "client/output/power_text.h"

namespace waveport::client {
namespace {

Table table_at(const auto& first, bool csv, std::vector<Table::Column> rest) {
  std::vector<Table::Column> columns{shown_if(first.has_frequency(), "f (Hz)", "frequency"),
                                     shown_if(first.has_k(), "k", "k"),
                                     {first.has_frequency() || first.has_k() ? "" : "λ", "lambda"}};
  columns.append_range(rest);
  return {csv, columns};
}

Table& start_row(Table& table, const auto& point) {
  return table.number(point.frequency()).number(point.k()).number(point.lam().re());
}

void add_value(Table& table, const v1::Values& values, int index) {
  index < values.re_size()
      ? table.complex({values.re(index), values.im(index)}, values.error(), values.error()).error(values.error())
      : table.blank().blank();
}

void add_estimate(Table& table, bool is_there, double value, double error) {
  is_there ? table.number(value, error).error(error) : table.blank().blank();
}

}  // namespace

Report describe(const v1::ProbeReply& reply, bool csv) {
  const bool in_pascals = reply.in_pascals();
  Table table = table_at(reply.points(0), csv,
                         {{"probe", "probe"},
                          {in_pascals ? "p (Pa)" : "u", "u", true},
                          {"error", "error"},
                          shown_if(in_pascals, "level (dB)", "level_db"),
                          shown_if(in_pascals, "", "level_error"),
                          shown_if(in_pascals, "", "level_bound_db"),
                          {"note", "note"}});
  for (const v1::ProbePoint& point : reply.points()) {
    for (int index = 0; index < reply.probes_size(); ++index) {
      add_value(start_row(table, point).text(reply.probes(index)), point.u(), index);
      const v1::Level& level = point.levels().empty() ? v1::Level::default_instance() : point.levels(index);
      if (level.is_bound() && !csv) {
        table.text(fmt::format("< {:.0f}", std::ceil(level.value()))).blank();
      } else {
        add_estimate(table, !point.levels().empty() && !level.is_bound(), level.value(), level.error());
      }
      (level.is_bound() ? table.number(level.value()) : table.blank()).text(point.note());
    }
  }
  return {"", table};
}

Report describe(const v1::PatternReply& reply, bool csv) {
  const bool is_wave = reply.unit() == v1::POWER_UNIT_CROSS_SECTION;
  const bool is_raised = std::ranges::any_of(reply.elevations(), std::identity());
  Table table = table_at(
      reply.points(0), csv,
      {{"angle", "angle"},
       {is_raised ? "elevation" : "", "elevation"},
       {"F", "pattern", true},
       {"error", "error"},
       {"directivity (dB)", "directivity_db"},
       {"", "directivity_error"},
       {(is_wave ? "scattered" : "radiated") + unit_label(reply.unit(), reply.model().dimension()), "radiated_power"},
       {"", "radiated_power_error"},
       shown_if(is_wave, "extinction", "extinction"),
       shown_if(is_wave, "", "extinction_error"),
       {"note", "note"}});
  for (const v1::PatternPoint& point : reply.points()) {
    for (int index = 0; index < reply.angles_size(); ++index) {
      add_value(start_row(table, point).number(reply.angles(index)).number(reply.elevations(index)), point.pattern(),
                index);
      const double factor = point.has_directivity() ? point.directivity().values(index) : 0;
      const double error = point.directivity().error();
      add_estimate(table, factor > 2 * error, 10 * std::log10(factor), -10 * std::log10(1 - error / factor));
      // People read what does not depend on the direction once.
      for (const v1::Estimate* power : {&point.radiated_power(), &point.cross_sections().extinction()})
        add_estimate(table, point.has_pattern() && (csv || index == 0), power->value(), power->error());
      table.text(point.note());
    }
  }
  return {"", table};
}

}  // namespace waveport::client
